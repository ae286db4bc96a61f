//! Writing to files, links and devices, and walking folders.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::process::Command;

use crate::sandbox::{DESC, OFFICE, Run, Sandbox};

const UNTIDY: &str = "automaton G {\ninitial p\n}\n";
const TIDY: &[u8] = b"automaton G {\n    initial p\n}\n";

/// Runs a shell script, in which `$0` is desc.
fn shell(sandbox: &Sandbox, script: &str) -> Run {
    Run::of(Command::new("sh").args(["-c", script, DESC]).current_dir(sandbox.path("")), b"")
}

/// The files that a walk of `folder` checks.
fn walked(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let report = sandbox.run(&format!("check --format json {folder}")).json();
    report["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_redirected_stream_is_written_to_and_not_replaced() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE), ("log", "old\n"), ("u.des", UNTIDY)]);
    let dot = sandbox.run("convert m.des --to dot").ok();
    shell(
        &sandbox,
        "$0 convert m.des --to dot -o /dev/stdout >> log; $0 convert m.des --to dot -o /dev/fd/3 3>> log",
    )
    .ok();
    assert_eq!(sandbox.read("log"), format!("old\n{dot}{dot}").as_bytes());
    assert_eq!(
        shell(&sandbox, "mkfifo pipe; cat pipe & $0 convert m.des --to dot -o pipe; wait; test -p pipe").ok(),
        dot
    );
    assert_eq!(shell(&sandbox, "$0 fmt /dev/stdin < u.des").ok().as_bytes(), TIDY);
    assert_eq!(sandbox.read("u.des"), UNTIDY.as_bytes());
}

#[test]
fn a_dangling_link_stays_and_its_target_is_made() {
    let sandbox = Sandbox::new(&[("m.des", OFFICE), ("out/keep", "")]);
    symlink("made.dot", sandbox.path("out/link")).unwrap();
    sandbox.run("convert m.des --to dot -o out/link").ok();
    assert!(sandbox.path("out/link").is_symlink() && sandbox.read("out/made.dot").starts_with(b"digraph"));
    symlink("loop", sandbox.path("loop")).unwrap();
    assert!(sandbox.run("convert m.des --to dot -o loop").stderr.contains("cycle"));
}

#[test]
fn fmt_keeps_hard_links_and_the_owner() {
    let sandbox = Sandbox::new(&[("a.des", UNTIDY), ("theirs.des", UNTIDY)]);
    fs::hard_link(sandbox.path("a.des"), sandbox.path("b")).unwrap();
    // Only root may give a file away. For anyone else, the owner to keep is their own.
    _ = chown(sandbox.path("theirs.des"), Some(1234), Some(1234));
    let owner = || fs::metadata(sandbox.path("theirs.des")).map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    sandbox.run("fmt").ok();
    assert_eq!(["a.des", "b", "theirs.des"].map(|name| sandbox.read(name)), [TIDY; 3]);
    assert_eq!((owner(), fs::read_dir(sandbox.path("")).unwrap().count()), (before, 3));
}

#[test]
fn a_write_that_fails_half_way_loses_nothing() {
    let sandbox = Sandbox::new(&[("plain", "old"), ("linked", "old")]);
    fs::hard_link(sandbox.path("linked"), sandbox.path("other")).unwrap();
    sandbox.write("m.des", OFFICE.replace("hall", &"hall".repeat(500)));
    for name in ["plain", "linked"] {
        let run = shell(&sandbox, &format!("ulimit -f 1; $0 convert m.des --to dot -o {name}"));
        assert!(run.code == 2 && run.stderr.contains("cannot write"), "{run}");
        assert_eq!(sandbox.read(name), b"old");
    }
    // The old text fits the limit of 512 bytes and the new one does not, and then neither does.
    for lines in [50, 500] {
        let text = format!("automaton G {{\n{}}}\n", "p-a->p\n".repeat(lines));
        sandbox.write("long.des", &text);
        let run = shell(&sandbox, "ln -f long.des second; ulimit -f 1; $0 fmt long.des");
        assert!(run.code == 2 && run.stderr.contains("cannot write long.des: file too large"), "{run}");
        assert_eq!(sandbox.read("long.des"), text.as_bytes());
    }
    assert!(!has_temporary_file(&sandbox));
}

fn has_temporary_file(sandbox: &Sandbox) -> bool {
    let mut names = fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    names.any(|name| name.to_string_lossy().starts_with(".desc"))
}

#[test]
fn a_signal_during_fmt_leaves_whole_files_and_no_others() {
    use nix::sys::signal::{Signal, kill};
    for is_linked in [false, true] {
        let names: Vec<String> = (0..40).map(|number| format!("{number}.des")).collect();
        let sandbox = Sandbox::new(&names.iter().map(|name| (&**name, UNTIDY)).collect::<Vec<_>>());
        for name in names.iter().filter(|_| is_linked) {
            fs::hard_link(sandbox.path(name), sandbox.path(&format!("{name}.link"))).unwrap();
        }
        let mut child = sandbox.command("fmt").spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            if has_temporary_file(&sandbox) {
                // A shell makes its background jobs ignore SIGINT, and SIGTERM takes the same way through desc.
                kill(nix::unistd::Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
            }
        }
        assert!(!has_temporary_file(&sandbox));
        assert!(names.iter().all(|name| [TIDY, UNTIDY.as_bytes()].contains(&&sandbox.read(name)[..])));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn fmt_keeps_the_mode_the_acl_and_extended_attributes() {
    let names = ["plain.des", "noted.des", "shared.des"];
    let sandbox = Sandbox::new(&names.map(|name| (name, UNTIDY)));
    shell(&sandbox, "chmod 640 *.des").ok();
    // Version 2, and then a tag, rights and an id for the owner, user 1234, the group, the mask and all others.
    let entries: [[u32; 2]; 5] = [[0x6_0001, !0], [0x4_0002, 1234], [0x4, !0], [0x4_0010, !0], [0x20, !0]];
    let acl: Vec<u8> = [2].iter().chain(entries.as_flattened()).flat_map(|word| word.to_le_bytes()).collect();
    // Not every file system has these. A new file in the folder would inherit an ACL that the old ones lack.
    _ = xattr::set(sandbox.path("noted.des"), "user.note", b"kept");
    _ = xattr::set(sandbox.path("shared.des"), "system.posix_acl_access", &acl);
    _ = xattr::set(sandbox.path(""), "system.posix_acl_default", &acl);
    let facts = |name| {
        let attribute = |key| xattr::get(sandbox.path(name), key).ok().flatten();
        (
            fs::metadata(sandbox.path(name)).unwrap().mode(),
            ["user.note", "system.posix_acl_access"].map(attribute),
        )
    };
    let before = names.map(facts);
    sandbox.run("fmt").ok();
    assert_eq!(names.map(|name| sandbox.read(name)), [TIDY; 3]);
    assert_eq!(names.map(facts), before);
}

#[cfg(target_os = "linux")]
#[test]
fn help_that_cannot_be_written_is_an_error() {
    for words in ["--help", "--version", "help check", "check -h", "completions bash", "explain"] {
        let run = shell(&Sandbox::new(&[]), &format!("$0 {words} >/dev/full"));
        assert!(run.code == 2 && run.stderr.contains("cannot write the output"), "{words}: {run}");
    }
}

#[test]
fn wildcards_that_the_shell_left_are_expanded() {
    let sandbox =
        Sandbox::new(&["a.des", "[b].des", "c.txt", "sub/d.des", "sub/?.des"].map(|name| (name, OFFICE)));
    assert_eq!(walked(&sandbox, "*.des"), ["[b].des", "a.des"]);
    assert_eq!(walked(&sandbox, "[b]*"), ["[b].des"]);
    assert_eq!(walked(&sandbox, "sub/?.des"), ["sub/?.des"]);
    assert_eq!(sandbox.run("check z*.des").code, 2);
}

#[test]
fn a_walk_takes_no_rule_from_above_a_repository() {
    let sandbox = Sandbox::new(&[
        (".gitignore", "leak*"),
        ("repo/.git/info/exclude", "private.des"),
        ("repo/.gitignore", "build/\ncase.des\n{leak,x}.des\n"),
        (".ignore", "*.des"),
    ]);
    for name in ["leak.des", "private.des", "Case.DES", "sub/case.des", "sub/ok.des", "build/made.des"] {
        sandbox.write(&format!("repo/{name}"), OFFICE);
    }
    assert_eq!(walked(&sandbox, "repo"), ["repo/Case.DES", "repo/leak.des", "repo/sub/ok.des"]);
    assert_eq!(walked(&sandbox, "repo/sub"), ["repo/sub/ok.des"]);
}

#[test]
fn a_tracked_file_is_checked_unless_a_dot_ignore_file_excludes_it() {
    let sandbox = Sandbox::new(&[
        (".gitignore", "a.des\nb.des\nout/"),
        ("a.des", OFFICE),
        ("b.des", OFFICE),
        ("out/c.des", OFFICE),
        ("out/d.des", OFFICE),
    ]);
    sandbox.write(".ignore", "/fixtures/");
    sandbox.write("fixtures/e.des", OFFICE);
    shell(
        &sandbox,
        "unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE; git init -q && git add -f a.des out/c.des fixtures",
    )
    .ok();
    assert_eq!(walked(&sandbox, "."), ["a.des", "out/c.des"]);
}

#[test]
fn linked_folders_are_walked_once_each() {
    let sandbox = Sandbox::new(&[("top/real/m.des", OFFICE), ("elsewhere/n.des", OFFICE)]);
    for (link, target) in
        [("top/a", "real"), ("top/b", "../elsewhere"), ("top/c", "b"), ("top/real/up", "..")]
    {
        symlink(target, sandbox.path(link)).unwrap();
    }
    assert_eq!(walked(&sandbox, "top"), ["top/b/n.des", "top/real/m.des"]);
}

#[test]
fn the_pre_commit_hook_checks_the_files_that_import_a_staged_one() {
    let hooks = include_str!("../../.pre-commit-hooks.yaml");
    let hook = hooks.split("- id: ").find(|hook| hook.starts_with("desc-check")).unwrap();
    assert!(hook.contains("pass_filenames: false"));
    let entry = hook.lines().find_map(|line| line.trim().strip_prefix("entry: desc ")).unwrap();
    let part = OFFICE.replace("check k_step(1)", "");
    let sandbox =
        Sandbox::new(&[("part.des", &part), ("main.des", "import \"part.des\"\ncheck k_step(1) of Office")]);
    assert_eq!((sandbox.run("check part.des").code, sandbox.run(entry).code), (0, 1));
}

#[test]
fn sarif_doubles_braces_and_describes_each_rule_in_full() {
    let sandbox = Sandbox::new(&[("m.des", &OFFICE.replace("vault", "\"{0}\""))]);
    let run = sandbox.run("check --format sarif m.des").json()["runs"][0].take();
    assert!(run["results"][0]["message"]["text"].as_str().unwrap().contains("{{0}}"), "{run}");
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        assert!(!rule["fullDescription"]["text"].as_str().unwrap().is_empty(), "{rule}");
    }
}
