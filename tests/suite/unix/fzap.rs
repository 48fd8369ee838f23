//! `fzap` with modes, links, faults and the programs that run compressors.

use std::fs::{File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, UNIX_EPOCH};

use predicates::str::contains;

use super::pty;
use crate::kit::data::prose;
use crate::kit::files::{read, root};
use crate::support::Folder;

#[test]
fn a_result_has_its_source_s_mode_and_time() {
    let time = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    for mode in [0o600, 0o640, 0o755, 0o444] {
        let folder = Folder::with("a", "text");
        let file = File::open(folder.path("a")).unwrap();
        file.set_modified(time)
            .and_then(|()| file.set_permissions(Permissions::from_mode(mode)))
            .unwrap();
        folder.shell("umask 077; fzap --rm a; fzap -d a.zap").assert().success();
        for found in ["a.zap", "a"].map(|name| folder.path(name).metadata().unwrap()) {
            assert_eq!(
                (found.permissions().mode() & 0o777, found.modified().unwrap()),
                (mode, time)
            );
        }
    }
}

#[test]
fn links_and_special_files_are_not_followed_or_removed() {
    let folder = Folder::with("outside/precious", "text");
    let script = "mkdir d; ln -s ../outside d/folder; ln -s ../outside/precious d/file; mkfifo d/fifo
        fzap -r --rm d; ! fzap d/file d/fifo || exit 9
        echo new >a; ln -s outside/precious a.zap; fzap -f a; test ! -L a.zap
        fzap --rm -o /dev/null a; fzap --rm -o /dev/stdout a >b; ls a d outside; cat outside/precious";
    let run = folder.shell(script).assert().success();
    run.stdout("a\n\nd:\nfifo\nfile\nfolder\n\noutside:\nprecious\ntext")
        .stderr(contains("d/file: it is a symbolic link"))
        .stderr(contains("d/fifo: it is not a regular file"))
        .stderr(contains("a: warning: it is kept"));
}

/// A folder laid out as a downloaded model is: `model` holds only links into `store`.
fn downloaded_model() -> Folder {
    let folder = Folder::new();
    let script = "mkdir store model model/sub
        for name in a b c d sub/e; do echo $name >store/${name#*/}1; ln -s $PWD/store/${name#*/}1 model/$name; done";
    folder.shell(script).assert().success();
    folder
}

#[test]
fn links_and_special_files_that_are_passed_over_get_one_warning() {
    let folder = downloaded_model();
    folder.shell("mkfifo model/pipe; fzap -r model").assert().success().stderr(
        "fzap: warning: passed over 5 symbolic links (model/a, model/b, model/c and 2 more) and \
        1 special file (model/pipe); use --follow-links to take what links lead to; -v lists all \
        that is passed over\n",
    );
    let listed = folder.run("fzap -rv model").assert().success();
    listed
        .stderr(contains("passed over; it is a symbolic link").count(5))
        .stderr(contains("model/pipe: passed over; it is not a regular file"));
    folder.run("fzap -rq model").assert().success().stderr("");
    folder.run("fzap -rc model").assert().code(1).stderr(contains("no file to compress"));
    folder.write("model/plain", "text");
    for copy in ["fzap -rqc model", "fzap -rq model --output-dir-mirror copy"] {
        folder.run(copy).assert().success().stderr(contains("passed over 5 symbolic links"));
    }
    // The warning would spoil the data, so only the exit code can tell of the gaps.
    folder.shell("fzap -rc model >both 2>&1").assert().code(1);
    folder.run("fzap -dc both").assert().success().stdout("text");
}

#[test]
fn following_links_gives_their_contents_and_never_removes_a_target() {
    let folder = downloaded_model();
    let script = "mkdir elsewhere; echo f >elsewhere/f; ln -s ../elsewhere model/linked
        echo z >model/z; ln -s z model/y; ln -s y model/zz; cp -RL model copy
        fzap -r --follow-links --rm model --output-dir-mirror packed
        cd packed; fzap -dr model --output-dir-mirror ../back; cd ..; diff -r copy back/model
        cat store/* elsewhere/f | xargs; ls model model/sub | xargs";
    let run = folder.shell(script).assert().success();
    run.stdout("a b c d sub/e f\nmodel: linked sub model/sub:\n")
        .stderr(contains("only the symbolic link was removed").count(7))
        .stderr(contains("model/linked/f: warning: it is not removed"));
    folder
        .shell("ln -s store/a1 named; fzap --follow-links named; fzap -dc named.zap")
        .assert()
        .stdout("a\n");
}

#[test]
fn a_linked_folder_keeps_its_files_however_the_link_is_spelt() {
    for name in ["link", "link/", "link/."] {
        let folder = Folder::with("target/a", "text");
        let script = format!("ln -s target link; fzap -r --rm --follow-links {name}; ls target");
        folder.shell(&script).assert().success().stdout("a\na.zap\n");
    }
}

#[test]
fn a_linked_folder_is_read_before_its_target_is_emptied() {
    let script = "ln -s a d/z; fzap -rq --rm --follow-links d --output-dir-mirror m
        fzap -dc m/d/a/f.zap m/d/z/f.zap; ls d/a";
    Folder::with("d/a/f", "text ").shell(script).assert().success().stdout("text text ");
}

#[test]
fn a_cycle_or_a_dangling_link_gets_one_line() {
    let folder = Folder::with("top/d/sub/file", "text");
    folder.write("top/beside", "");
    let script =
        "cd top; ln -s nowhere d/dangling; ln -s self d/self; ln -s .. d/sub/up; ln -s .. d/out
        ! fzap -r --follow-links d 2>&1 || exit 9; find . -name '*.zap'";
    let output = folder.shell(script).assert().success().get_output().stdout.clone();
    let output = String::from_utf8(output).unwrap();
    let parts =
        ["leads nowhere", "is a cycle", "d/self: cannot open", "is a cycle", "sub/file.zap"];
    assert_eq!(output.lines().count(), parts.len(), "{output}");
    assert!(output.lines().zip(parts).all(|(line, part)| line.contains(part)), "{output}");
}

#[test]
fn a_mirror_s_folders_are_no_more_open_than_their_sources_and_are_never_links() {
    let folder = Folder::new();
    let script = "umask 0; mkdir -p d/private d/fixed d/sticky; for f in d/*; do echo text >$f/a; done
        chmod 750 d; chmod 700 d/private; chmod 555 d/fixed; chmod 1777 d/sticky
        fzap -r d --output-dir-mirror m; chmod 755 d/fixed; ls -ld m/d m/d/* | cut -c1-10
        mkdir n outside; ln -s ../outside n/d; ! fzap d/private/a --output-dir-mirror n || exit 9; ls outside";
    let run = folder.shell(script).assert().success();
    run.stdout("drwxr-x---\ndrwxr-xr-x\ndrwx------\ndrwxr-xr-x\n")
        .stderr(contains("n/d: cannot write: it is a symbolic link"));
}

#[test]
fn a_removal_that_frees_no_space_gets_a_warning() {
    let folder = Folder::with("a", "text");
    let run = folder.shell("ln a b; ln -s b c; fzap --rm a; fzap -f --rm c; ls | xargs").assert();
    run.success()
        .stdout("a.zap b c.zap\n")
        .stderr(contains("a: warning: the file has other hard links"))
        .stderr(contains("c: warning: only the symbolic link was removed"));
}

#[test]
fn a_low_limit_on_open_files_means_fewer_threads() {
    let folder = Folder::new();
    (0..300).for_each(|number| folder.write(&format!("d/{number}"), prose(2000)));
    let run = folder.shell("(ulimit -n 24; fzap -T8 -r --rm d); ls d | grep -c zap").assert();
    run.success().stdout("300\n").stderr("");
}

#[test]
// An emulator needs far more address space.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_low_limit_on_memory_means_fewer_threads() {
    let (folder, text) = (Folder::new(), prose(3_000_000));
    (0..16).for_each(|number| folder.write(&format!("d/{number}"), &text));
    for limit in [120_000, 200_000, 400_000] {
        folder.shell(&format!("ulimit -v {limit}; fzap -T8 -rf d")).assert().success().stderr("");
    }
}

#[test]
fn a_full_disk_leaves_the_source_and_no_partial_result() {
    let folder = Folder::with("large", prose(3 << 20));
    folder.write("small", "text");
    let run = folder.shell("ulimit -f 500; fzap --rm large small").assert();
    run.code(1).stderr(contains("fzap: large: large.zap: cannot write"));
    assert_eq!(folder.names(), ["large", "small.zap"]);
}

#[test]
fn a_signal_leaves_no_partial_result() {
    let folder = Folder::with("in", prose(3 << 20));
    let script =
        "mkfifo fifo; fzap -o out fifo & exec 3>fifo; cat in in >&3; kill $!; wait $! || echo $?";
    folder.shell(script).assert().success().stdout("143\n");
    assert_eq!(folder.names(), ["fifo", "in"]);
}

#[test]
fn a_terminal_gets_one_bar_and_no_compressed_bytes() {
    let folder = Folder::with("a", "text");
    let screen = pty::screen(folder.process("fzap").args(["-cf", "a"]), |_| ());
    assert!(screen.contains("compressed bytes would garble"), "{screen}");
    let slowly = |line: &str| {
        pty::screen(folder.process("sh").args(["-c", line]), |stdin| {
            stdin.write_all(&prose(1 << 20)).unwrap();
            std::thread::sleep(Duration::from_millis(1100));
        })
    };
    let screen = slowly("fzap - a >out");
    assert!(screen.contains("fzap ") && screen.contains("MiB"), "{screen}");
    assert_eq!(slowly("fzap --no-progress >out"), "");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "it needs bsdtar and logrotate"]
fn the_usual_callers_can_run_it() {
    let folder = Folder::with("dir/big", prose(3 << 20));
    let script = r#"mkdir a b
        tar -I fzap -cf gnu.tar.zap dir; tar -I fzap -xf gnu.tar.zap -C a; diff -r dir a/dir
        bsdtar --use-compress-program fzap -cf - dir | cat >bsd.tar.zap
        bsdtar --use-compress-program 'fzap -d' -xf bsd.tar.zap -C b; diff -r dir b/dir
        seq 100000 -1 1 | sort -n -S 256K --compress-program fzap | cmp - <(seq 100000)
        find a -type f -exec fzap --rm {} +; find a -name '*.zap' -exec fzap -d --rm {} \;; diff -r dir a/dir
        cp dir/big log
        printf '%s\n' "$PWD/log {" 'rotate 1' compress "compresscmd $(command -v fzap)" 'compressext .zap' '}' >rules
        chmod 755 .; logrotate --force --state state rules; fzap -dc log.1.zap | cmp - dir/big"#;
    folder.shell(script).assert().success().stdout("").stderr("");
}

#[test]
#[ignore = "it needs Python"]
fn the_manual_s_python_reads_a_stream_and_notices_damage() {
    let manual = String::from_utf8(read(root().join("docs/fzap.md"))).unwrap();
    let recipe = manual.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::with("recipe.py", recipe);
    folder.write("model.safetensors", prose(3 << 20));
    let script = "fzap model.safetensors; python3 recipe.py | cmp - <(sha256sum model.safetensors | cut -c1-64)
        head -c 1000000 model.safetensors.zap >cut; mv cut model.safetensors.zap
        ! python3 recipe.py";
    folder.shell(script).assert().success().stdout("").stderr(contains("CalledProcessError"));
}
