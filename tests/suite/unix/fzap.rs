//! `fzap` with modes, links, faults and the programs that run compressors.

use std::fs::{File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, UNIX_EPOCH};

use predicates::str::contains;

use super::pty;
use crate::kit::data::prose;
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
    let screen = pty::screen(folder.process("sh").args(["-c", "fzap - a >out"]), |stdin| {
        stdin.write_all(&prose(1 << 20)).unwrap();
        std::thread::sleep(Duration::from_millis(1100));
    });
    assert!(screen.contains("fzap ") && screen.contains("MiB"), "{screen}");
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
