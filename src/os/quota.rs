//! The CPU time that control groups grant, in either version of them: see cgroups(7) and proc(5).

use super::text::{first_line, for_each_line};
use std::ffi::CStr;
use std::io::Write;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    One,
    Two,
}

/// Where the hierarchies usually are. A sandbox may hide the table of mounts.
const USUAL_MOUNTS: [(Version, &str); 3] = [
    (Version::Two, "/sys/fs/cgroup"),
    (Version::One, "/sys/fs/cgroup/cpu"),
    (Version::One, "/sys/fs/cgroup/cpu,cpuacct"),
];

/// The cores' worth of time that the process's group and all those above it grant, if any is limited.
pub(crate) fn cores() -> Option<usize> {
    let mut least = None;
    for_each_line(c"/proc/self/cgroup", &mut |line| {
        if let Some((version, group)) = membership(line) {
            least = least.into_iter().chain(in_any_mount(version, group)).min();
        }
    });
    least.or_else(|| of_group(Version::Two, USUAL_MOUNTS[0].1, ""))
}

fn names_cpu(controllers: &str) -> bool {
    controllers.split(',').any(|name| name == "cpu")
}

/// The group in a line "id:controllers:path", if its hierarchy can limit CPU time.
fn membership(line: &str) -> Option<(Version, &str)> {
    match line.split_once(':')?.1.split_once(':')? {
        ("", group) => Some((Version::Two, group)),
        (controllers, group) => names_cpu(controllers).then_some((Version::One, group)),
    }
}

/// From a line of the table of mounts that shows such a hierarchy: the group at its top, and where that is mounted.
fn mount(line: &str) -> Option<(Version, &str, &str)> {
    let (place, source) = line.split_once(" - ")?;
    let mut source = source.split(' ');
    let version = match (source.next()?, source.nth(1)?) {
        ("cgroup2", _) => Version::Two,
        ("cgroup", options) if names_cpu(options) => Version::One,
        _ => return None,
    };
    let mut place = place.split(' ');
    Some((version, place.nth(3)?, place.next()?))
}

fn in_any_mount(version: Version, group: &str) -> Option<usize> {
    let usual = USUAL_MOUNTS.iter().filter(|(each, _)| *each == version);
    let mut least = usual.filter_map(|(_, folder)| with_ancestors(version, folder, group)).min();
    for_each_line(c"/proc/self/mountinfo", &mut |line| {
        if let Some((_, top, folder)) = mount(line).filter(|(each, ..)| *each == version) {
            let below = group.strip_prefix(top.trim_end_matches('/')).filter(|rest| rest.starts_with('/'));
            least = least.into_iter().chain(with_ancestors(version, folder, below.unwrap_or(""))).min();
        }
    });
    least
}

fn with_ancestors(version: Version, folder: &str, group: &str) -> Option<usize> {
    let ancestors = std::iter::successors(Some(group.trim_end_matches('/')), |group| Some(group.rsplit_once('/')?.0));
    ancestors.filter_map(|group| of_group(version, folder, group)).min()
}

/// No limit is written as "max" or "-1", neither of which is a count.
fn of_group(version: Version, folder: &str, group: &str) -> Option<usize> {
    let number = |name: &str, place: usize| {
        let mut path = [0; libc::PATH_MAX as usize];
        let mut room = &mut path[..];
        write_unescaped(&mut room, folder)?;
        write!(room, "{group}/{name}\0").ok()?;
        first_line(CStr::from_bytes_until_nul(&path).ok()?, |line| line.split(' ').nth(place)?.parse::<usize>().ok())
    };
    let (quota, period) = match version {
        Version::One => (number("cpu.cfs_quota_us", 0)?, number("cpu.cfs_period_us", 0)?),
        Version::Two => (number("cpu.max", 0)?, number("cpu.max", 1)?),
    };
    Some(quota.div_ceil(period.max(1)).max(1))
}

/// The table of mounts writes a blank or a backslash as a backslash and three octal digits.
fn write_unescaped(out: &mut impl Write, text: &str) -> Option<()> {
    let mut pieces = text.split('\\');
    out.write_all(pieces.next()?.as_bytes()).ok()?;
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(3)?;
        out.write_all(&[u8::from_str_radix(digits, 8).ok()?]).ok()?;
        out.write_all(rest.as_bytes()).ok()?;
    }
    Some(())
}
