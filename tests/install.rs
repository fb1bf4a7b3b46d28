//! Installs into temporary prefixes and uses the result from outside the checkout.

mod native;

use native::{bare_compiler, defined_symbols, has_tool, make, make_built, root, run, setting};
use std::env;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A folder that holds a user's sources and an installation.
struct Site {
    folder: TempDir,
    prefix: PathBuf,
}

impl Site {
    fn new(mut make: Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let prefix = folder.path().join("prefix");
        run(make.args(["install", &setting("PREFIX", &prefix)]));
        for source in ["install/consumer.c", "install/CMakeLists.txt", "hosts/dlclose.c"] {
            let source = root().join("c_tests").join(source);
            fs::copy(&source, folder.path().join(source.file_name().unwrap())).unwrap();
        }
        Self { folder, prefix }
    }

    fn run(&self, command: &mut Command) -> String {
        run(command.current_dir(&self.folder))
    }

    /// Runs a build of `consumer.c`, which finds shared libraries in `search` only.
    fn check_consumer(&self, program: &str, search: &Path) {
        let mut consumer = Command::new(self.folder.path().join(program));
        let output = self.run(consumer.env("LD_LIBRARY_PATH", search));
        assert_eq!(output, format!("{VERSION} 5400\n"));
    }

    fn needs_shared_library(&self, program: &str) -> bool {
        self.run(Command::new("readelf").args(["-d", program])).contains("[libmblas.so.0]")
    }

    fn pkg_config(&self, arguments: &[&str]) -> Vec<String> {
        let mut command = Command::new("pkg-config");
        command.env("PKG_CONFIG_PATH", self.prefix.join("lib/pkgconfig"));
        let output = run(command.args(arguments).arg("mblas"));
        output.split_whitespace().map(str::to_owned).collect()
    }
}

/// The files and links below a folder, sorted.
fn listing(folder: &Path) -> Vec<String> {
    let found = run(Command::new("find").arg(folder).args(["!", "-type", "d", "-printf", "%P\n"]));
    let mut names: Vec<_> = found.lines().map(str::to_owned).collect();
    names.sort();
    names
}

#[test]
fn a_staged_install_has_the_usual_files_and_uninstall_removes_them() {
    let stage = tempfile::tempdir().unwrap();
    let settings = [&setting("DESTDIR", stage.path()), "PREFIX=/opt/mb"];
    run(make_built().arg("install").args(settings));
    let prefix = stage.path().join("opt/mb");
    let expected = [
        "include/mblas.h",
        "include/mblas_mpi.h",
        "lib/cmake/MBLAS/MBLASConfig.cmake",
        "lib/cmake/MBLAS/MBLASConfigVersion.cmake",
        "lib/libmblas.a",
        "lib/libmblas.so",
        "lib/libmblas.so.0",
        &format!("lib/libmblas.so.{VERSION}"),
        "lib/pkgconfig/mblas.pc",
    ];
    assert_eq!(listing(&prefix), expected);
    assert!(native::read(prefix.join("lib/pkgconfig/mblas.pc")).starts_with("prefix=/opt/mb\n"));

    let shared = prefix.join("lib/libmblas.so");
    assert!(run(Command::new("readelf").arg("-d").arg(&shared)).contains("[libmblas.so.0]"));
    let exports = defined_symbols(&native::library(), "-D");
    assert_eq!(defined_symbols(&shared, "-D"), exports);
    assert_eq!(defined_symbols(&prefix.join("lib/libmblas.a"), "-g"), exports);

    run(make_built().arg("uninstall").args(settings));
    assert_eq!(listing(stage.path()), [""; 0]);
}

#[test]
fn pkg_config_shared_and_static() {
    if !has_tool("pkg-config") {
        return;
    }
    let site = Site::new(make_built());
    let lib = site.prefix.join("lib");
    assert_eq!(site.pkg_config(&["--modversion"]), [VERSION]);
    let flags = site.pkg_config(&["--cflags", "--libs"]);
    site.run(bare_compiler(false).args(["consumer.c", "-o", "shared"]).args(flags));
    site.check_consumer("shared", &lib);
    assert!(site.needs_shared_library("shared"));

    // Without this link the linker can only choose the archive, and the program must not need more.
    fs::remove_file(lib.join("libmblas.so")).unwrap();
    let flags = site.pkg_config(&["--static", "--cflags", "--libs"]);
    site.run(bare_compiler(false).args(["consumer.c", "-o", "static"]).args(flags));
    fs::remove_dir_all(&lib).unwrap();
    site.check_consumer("static", &lib);
}

#[test]
fn cmake_as_cpp_from_a_moved_prefix() {
    if !has_tool("cmake") || !has_tool("c++") {
        return;
    }
    let site = Site::new(make_built());
    let moved = site.folder.path().join("moved");
    fs::rename(&site.prefix, &moved).unwrap();
    let search = setting("-DCMAKE_PREFIX_PATH", &moved);
    site.run(Command::new("cmake").args(["-S", ".", "-B", "out", &search]));
    site.run(Command::new("cmake").args(["--build", "out"]));
    site.check_consumer("out/shared", Path::new(""));
    site.check_consumer("out/static", Path::new(""));
    assert!(site.needs_shared_library("out/shared") && !site.needs_shared_library("out/static"));
}

#[test]
fn cmake_heeds_both_ends_of_a_version_range() {
    if !has_tool("cmake") {
        return;
    }
    let requests = [
        ("", true),
        ("0.0.1", true),
        ("0.1", true),
        ("THIS", true),
        ("THIS.1", false),
        ("999", false),
        ("THIS EXACT", true),
        ("0.0.1 EXACT", false),
        ("0.0.1...0.0.9", false),
        ("0.0.1...<0.0.9", false),
        ("0.0.1...THIS", true),
        ("0.0.1...<THIS", false),
        ("0.0.1...<THIS.1", true),
        ("0.0.1...999", true),
        ("THIS...THIS", true),
        ("THIS...<999", true),
        ("THIS.1...999", false),
        ("THIS.1...<999", false),
    ];
    let site = Site::new(make_built());
    let project = root().join("c_tests/install/version");
    for (index, (request, accepted)) in requests.into_iter().enumerate() {
        let request = request.replace("THIS", VERSION);
        let mut cmake = Command::new("cmake");
        cmake.arg("-S").arg(&project).args(["-B", &format!("out{index}"), &format!("-DREQUEST={request}")]);
        let output = site.run(cmake.arg(setting("-DPREFIX", &site.prefix)));
        let verdict = if accepted { "accepted" } else { "refused" };
        assert!(output.contains(&format!("-- {VERSION} is {verdict}\n")), "{request}: {output}");
    }
}

/// A root folder with a loader configuration and a cache of its own, which `ldconfig -r` does not leave.
/// The loader searches the prefix `local`.
struct System {
    root: TempDir,
}

impl System {
    fn new() -> Self {
        let system = Self { root: tempfile::tempdir().unwrap() };
        // With this link, the full path of a file means the same inside the root as outside.
        let inner_root = system.root.path().join(system.root.path().strip_prefix("/").unwrap());
        fs::create_dir_all(inner_root.parent().unwrap()).unwrap();
        symlink("/", inner_root).unwrap();
        fs::create_dir_all(system.path("local/lib")).unwrap();
        fs::create_dir(system.path("etc")).unwrap();
        fs::write(system.path("etc/ld.so.conf"), format!("{}\n", system.path("local/lib").display())).unwrap();
        system
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn ldconfig(&self) -> String {
        format!("ldconfig -r {}", self.root.path().display())
    }

    /// A `make` that prints only its advice. As under `su`, no sbin folder is on its PATH.
    fn make(&self, target: &str, prefix: &str) -> Command {
        let path = env::var_os("PATH").unwrap();
        let folders = env::split_paths(&path).filter(|folder| !folder.ends_with("sbin"));
        let mut make = make_built();
        make.env("PATH", env::join_paths(folders).unwrap()).env("LDCONFIG", self.ldconfig());
        make.args(["--silent", "--no-print-directory", target, &setting("PREFIX", &self.path(prefix))]);
        make
    }

    fn has_cache(&self) -> bool {
        self.path("etc/ld.so.cache").exists()
    }

    /// The file that the cache gives for the library's SONAME.
    fn cached_library(&self) -> Option<PathBuf> {
        let script = format!("PATH=$PATH:/usr/sbin:/sbin {} -p", self.ldconfig());
        let cache = run(Command::new("sh").args(["-c", &script]));
        let entry = cache.lines().find(|line| line.trim().starts_with("libmblas.so.0 "))?;
        Some(entry.split_once(" => ").unwrap().1.into())
    }
}

#[test]
fn install_and_uninstall_keep_the_loader_cache_right() {
    // The loader's folder counts by any of its names.
    for prefix in ["local", "local/", "alias"] {
        let system = System::new();
        symlink("local", system.path("alias")).unwrap();
        assert_eq!(run(&mut system.make("install", prefix)), "");
        assert!(system.has_cache(), "{prefix}");
        assert_eq!(system.cached_library(), Some(system.path("local/lib/libmblas.so.0")), "{prefix}");
        assert_eq!(run(&mut system.make("uninstall", prefix)), "");
        assert_eq!(system.cached_library(), None, "{prefix}");
    }
}

/// The program runs in a mount namespace of its own, where the test's cache stands in for the system's.
#[test]
fn a_first_run_after_installing_finds_the_library() {
    let with_cache = |cache: &Path, program: &Path| {
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", r#"mount --bind "$0" /etc/ld.so.cache && exec "$1""#]);
        command.arg(cache).arg(program).env_remove("LD_LIBRARY_PATH");
        command
    };
    if native::try_run(&mut with_cache(Path::new("/dev/null"), Path::new("true"))).is_err() {
        return native::announce("SKIPPED: a first run, as this system allows no mount namespace");
    }
    let system = System::new();
    run(&mut system.make("install", "local"));
    let mut compile = bare_compiler(false);
    compile.arg(root().join("c_tests/install/consumer.c")).current_dir(&system.root);
    run(compile.args(["-Ilocal/include", "-Llocal/lib", "-lmblas", "-o", "consumer"]));
    let output = run(&mut with_cache(&system.path("etc/ld.so.cache"), &system.path("consumer")));
    assert_eq!(output, format!("{VERSION} 5400\n"));
}

#[test]
fn a_prefix_that_the_loader_does_not_search_gets_one_line_of_advice() {
    let system = System::new();
    let advice = run(&mut system.make("install", "home"));
    assert_eq!(advice.lines().count(), 1, "{advice}");
    assert!(advice.contains(&setting("LD_LIBRARY_PATH", &system.path("home/lib"))), "{advice}");
    assert!(advice.contains(&setting("PKG_CONFIG_PATH", &system.path("home/lib/pkgconfig"))), "{advice}");
    assert_eq!(run(&mut system.make("uninstall", "home")), "");
    assert!(!system.has_cache());
}

/// As for a user who may write to the prefix, but is not root.
#[test]
fn a_cache_that_cannot_be_written_gets_advice_and_is_no_error() {
    let system = System::new();
    let unwritable = format!("{} -C /missing/ld.so.cache", system.ldconfig());
    for (target, files) in [("install", 9), ("uninstall", 0)] {
        let advice = run(system.make(target, "local").env("LDCONFIG", &unwritable));
        assert!(advice.lines().count() == 1 && advice.contains("run ldconfig as root"), "{target}: {advice}");
        assert_eq!(listing(&system.path("local")).len(), files);
    }
}

#[test]
fn a_system_without_ldconfig_gets_advice_and_is_no_error() {
    let system = System::new();
    let advice = run(system.make("install", "local").env("LDCONFIG", system.path("missing")));
    assert!(advice.contains("LD_LIBRARY_PATH="), "{advice}");
    assert_eq!(run(system.make("uninstall", "local").env("LDCONFIG", system.path("missing"))), "");
}

#[test]
fn only_an_install_that_is_not_staged_touches_the_cache() {
    let system = System::new();
    for target in ["install", "uninstall"] {
        assert_eq!(run(system.make(target, "local").arg(setting("DESTDIR", &system.path("stage")))), "");
        assert!(!system.has_cache(), "{target}");
    }
    run(system.make("install", "local").arg("DESTDIR="));
    assert!(system.has_cache());
}

fn check_dlopen(site: &Site) {
    let mut compile = bare_compiler(false);
    site.run(compile.args(["dlclose.c", "-Iprefix/include", "-pthread", "-ldl", "-o", "host"]));
    let mut host = Command::new(site.folder.path().join("host"));
    host.env("LD_LIBRARY_PATH", site.prefix.join("lib"));
    site.run(host.arg("libmblas.so.0"));
}

#[test]
fn dlopen_by_soname() {
    check_dlopen(&Site::new(make_built()));
}

#[test]
fn the_cargo_package_archive_installs_alike() {
    if root().join("Cargo.toml.orig").exists() {
        return native::announce("SKIPPED: packaging, as this is an unpacked package");
    }
    let from_checkout = Site::new(make_built());
    let folder = tempfile::tempdir().unwrap();
    let mut package = Command::new(env!("CARGO"));
    package.args(["package", "--allow-dirty", "--no-verify", "--target-dir"]);
    run(package.arg(folder.path()).current_dir(root()));
    let archive = format!("package/mblas-{VERSION}.crate");
    run(Command::new("tar").args(["xzf", &archive]).current_dir(&folder));
    let tree = folder.path().join(format!("mblas-{VERSION}"));

    // The sources are the checkout's, so its build stands in for a second one.
    for source in ["src", "build.rs", "cbindgen.toml"] {
        run(Command::new("diff").arg("-r").arg(root().join(source)).arg(tree.join(source)));
    }
    check_installs_alike(&tree, &from_checkout);
}

/// Installs from another copy of the sources, with the checkout's build.
fn check_installs_alike(tree: &Path, from_checkout: &Site) {
    let mut make = make(tree);
    make.arg("CARGO=true");
    let from_copy = Site::new(make);
    assert_eq!(listing(&from_copy.prefix), listing(&from_checkout.prefix));
    check_dlopen(&from_copy);
}

#[test]
fn a_clone_by_url_installs_alike() {
    if !root().join(".git").exists() {
        return native::announce("SKIPPED: cloning, as this is no git checkout");
    }
    let folder = tempfile::tempdir().unwrap();
    run(Command::new("git").args(["clone", "--quiet", &format!("file://{}", root().display())]).arg(folder.path()));
    check_installs_alike(folder.path(), &Site::new(make_built()));
}

#[test]
fn make_example_takes_a_modulus_and_a_size() {
    let output = run(make_built().args(["example", "P=257", "N=70"]));
    assert_eq!(output.matches("correct").count(), 3, "{output}");
    assert!(output.contains("70 x 70") && output.contains("p = 257"), "{output}");
}
