//! Reading environment variables and the kernel's text files without allocating.

use std::ffi::CStr;
use std::io::{ErrorKind, Read};

/// Room for a path, or for a line with two of them.
const LINE_BYTES: usize = 2 * libc::PATH_MAX as usize;

/// The environment variable `name`, trimmed and passed through `parse`.
pub(crate) fn environment<T>(name: &CStr, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    // SAFETY: `name` is a C string, and a value that is not null is one too. It is not kept past this call.
    let value = unsafe { libc::getenv(name.as_ptr()).as_ref().map(|first| CStr::from_ptr(first)) };
    parse(value?.to_str().ok()?.trim())
}

/// Gives `visit` each line of a file that can be read. Lines that are too long, or not UTF-8, are left out.
pub(crate) fn for_each_line(path: &CStr, visit: &mut dyn FnMut(&str)) {
    let Ok(mut file) = super::files::open(path) else { return };
    let mut buffer = [0; LINE_BYTES];
    let mut held = 0;
    let mut overlong = false;
    loop {
        let count = match file.read(&mut buffer[held..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.unwrap_or(0),
        };
        let end = held + count;
        held = 0;
        for line in buffer[..end].split_inclusive(|&byte| byte == b'\n') {
            if count > 0 && !line.ends_with(b"\n") {
                held = line.len();
            } else if let (false, Ok(line)) = (std::mem::take(&mut overlong), str::from_utf8(line)) {
                visit(line.trim_end());
            }
        }
        if count == 0 {
            return;
        }
        if held == LINE_BYTES {
            (held, overlong) = (0, true);
        }
        buffer.copy_within(end - held..end, 0);
    }
}

/// The first line of a file that `parse` accepts.
pub(crate) fn first_line<T>(path: &CStr, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
    let mut found = None;
    for_each_line(path, &mut |line| found = found.take().or_else(|| parse(line)));
    found
}
