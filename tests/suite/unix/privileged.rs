//! Hazards that only root can set up, with strace, setpriv and the ACL tools. `.ci/run` runs them.

use crate::kit::data::prose;
use predicates::prelude::*;
use predicates::str::contains;

use crate::support::Folder;

/// Runs `script` with mounts of its own. `nobody COMMAND` runs a command without privileges.
fn as_root(script: &str) -> assert_cmd::assert::Assert {
    let folder = Folder::with("in", prose(3 << 20));
    let prelude = "umask 022; chmod 755 .; chmod 644 in; mkdir bin; cp \"$(command -v zap)\" \"$(command -v zaplab)\" \"$(command -v fzap)\" bin; PATH=$PWD/bin:$PATH
        nobody() { setpriv --reuid 65534 --regid 65534 --clear-groups \"$@\"; }
        holds_in() { zap unzip \"$1\" - | cmp - in; }
        acl() { getfacl -cnE \"$1\" | xargs; }";
    let mut command = folder.run("unshare --mount bash -e -o pipefail -c");
    command.arg(format!("{prelude}\n{script}")).assert()
}

#[test]
#[ignore = "needs root"]
fn a_failed_close_is_an_error() {
    // The loader closes only descriptor 3, and does so before anything is written.
    let failing = "failing() {
            strace -f -o trace -e trace=close,write,writev \"$@\" >/dev/null; echo old >out
            n=$(sed '/write/q' trace | grep -c close)
            strace -f -o trace -e inject=close:error=EDQUOT:when=$((n + 1))+ \"$@\"
        }; echo old >out";
    for command in [
        "zap zap -q --threads 1 in out",
        "zap zap -q --threads 1 in - >o",
        "zaplab huffencode in out",
        "zaplab symbols count bin/zap >o",
    ] {
        as_root(&format!("{failing}; ! failing {command} || exit 9; cat out"))
            .success()
            .stdout("old\n")
            .stderr(contains("cannot write: Disk quota exceeded"));
    }
}

#[test]
#[ignore = "needs root"]
fn an_output_that_cannot_be_renamed_over_is_copied_into() {
    for setup in [
        "touch real d/out; mount --bind real d/out; chmod 777 d",
        "touch d/out; chmod 1777 d",
        "touch d/out; chmod 555 d",
        "touch real d/out; mount --bind -o ro d d; mount --bind real d/out",
    ] {
        let script = format!(
            "mkdir d; {setup}; chmod 666 d/out
            for old in 10 9000000; do
                head -c $old /dev/zero >d/out; nobody zap zap in d/out >>d/out 2>&1; holds_in d/out
            done
            ! nobody zap unzip in d/out 2>/dev/null || exit 9; holds_in d/out; ls -A d"
        );
        as_root(&script).success().stdout("out\n");
    }
}

#[test]
#[ignore = "needs root"]
fn copying_in_never_exposes_a_private_input() {
    let setup = "mkdir -m 555 d; echo old >d/out; chmod 666 d/out; chown nobody in; chmod 600 in";
    as_root(&format!("{setup}; ! nobody zap zap in d/out || exit 9; cat d/out"))
        .success()
        .stdout("old\n")
        .stderr(contains("more users can read it"));
    as_root(&format!("{setup}; chown nobody d/out; nobody zap zap -q in d/out; stat -c %a d/out"))
        .success()
        .stdout("600\n");
}

#[test]
#[ignore = "needs root"]
fn a_full_disk_while_copying_in_keeps_the_old_contents() {
    let script =
        "mkdir d; mount -t tmpfs -o size=64k,mode=555 none d; echo old >d/out; chmod 666 d/out
        ! nobody zap zap in d/out || exit 9; cat d/out";
    as_root(script).success().stdout("old\n").stderr(contains("No space left"));
}

#[test]
#[ignore = "needs root"]
fn acls_are_kept_but_never_widen_the_readers() {
    let shared = "touch d/out; chmod 600 d/out; setfacl -m u:11:rw,u:12:r,g:13:r d/out";
    let inherits = "setfacl -d -m u:11:r,o::r d";
    for (setup, expected) in [
        (
            shared.into(),
            "user::rw- user:11:rw- user:12:r-- group::--- group:13:r-- mask::rw- other::---",
        ),
        (
            format!("{shared}; chmod 600 in; setfacl -m u:12:r in"),
            "user::rw- user:11:--- user:12:r-- group::--- group:13:--- mask::rw- other::---",
        ),
        // The mode of this input says that everyone may read it.
        ("setfacl -m u:11:- in".into(), "user::rw- group::--- other::---"),
        // Here the mode's group bits are only a mask.
        (
            "touch d/out; chmod 600 in; setfacl -m u:12:r in".into(),
            "user::rw- group::--- other::---",
        ),
        (format!("touch d/out; chmod 640 d/out in; {inherits}"), "user::rw- group::r-- other::---"),
        (
            format!("chmod 600 in; {inherits}"),
            "user::rw- user:11:r-- group::r-x mask::--- other::---",
        ),
        (inherits.into(), "user::rw- user:11:r-- group::r-x mask::r-- other::r--"),
    ] {
        let script = format!(
            "mkdir d; mount -t tmpfs -o mode=755 none d; {setup}; zap zap -q in d/out; acl d/out"
        );
        as_root(&script).success().stdout(format!("{expected}\n"));
    }
}

#[test]
#[ignore = "needs root"]
fn no_fatal_signal_leaves_a_named_draft() {
    // Without /proc, a draft must have a name. Tests that were started in the background or under
    // nohup inherit some signals as ignored, which zap would respect, so `env` restores them.
    let script = "mount -t tmpfs none /proc; mkdir d; mkfifo fifo; ulimit -c 0
        for signals in XCPU ALRM USR1 USR2 VTALRM PROF ABRT HUP INT QUIT RTMIN 'TERM HUP' 'USR1 USR2 TERM'; do
            env --default-signal zap zap --format blocks fifo d/out & exec 3>fifo; cat in in in in >&3
            ls -A d | grep -q zap-
            kill -STOP $!; for signal in $signals; do kill -s $signal $!; done; kill -CONT $!
            for tick in {1..3000}; do kill -0 $! 2>/dev/null || break; sleep 0.01; done
            exec 3>&-; ls -A d
        done";
    as_root(script).success().stdout("");
}

#[test]
#[ignore = "needs root"]
fn tiny_streams_take_few_system_calls() {
    let script = "echo text | zap --filter >many; for _ in {1..15}; do cat many many >more; mv more many; done
        for threads in 1 2; do
            strace -f -o trace zap unzip --threads $threads many out
            test $(wc -l <out) = 32768 -a $(wc -l <trace) -lt 2000
        done";
    as_root(script).success();
}

#[test]
#[ignore = "needs root"]
fn a_program_cannot_lock_an_ordinary_user_out_of_its_folder() {
    let script = r#"mkdir -m 777 tmp; export TMPDIR=$PWD/tmp
        program() { printf '#!/bin/sh\n%s\n' "$2" >$1; chmod 755 $1; }
        program locks 'zap "$@" || exit; mkdir -p a/b c; touch a/b/f c/f; chmod 0 "$3" a/b a; chmod 500 c .'
        program hides 'mkdir -m 300 a; for n in 1 2 3; do head -c 20000000 /dev/zero >a/$n; done; zap "$@"'
        nobody zaplab test --timeout 100 --only encode/hi ./locks ./hides || true; ls -A tmp"#;
    as_root(script)
        .stdout(
            contains("./locks: ok")
                .and(contains("./hides: wrong: 0 of 1 cases (zap, unzap): runaway")),
        )
        .stdout(contains("zaplab-").not());
}

#[test]
#[ignore = "needs root"]
fn a_program_is_held_within_the_container_s_memory() {
    for limit in ["memory.max", "memory/memory.limit_in_bytes"] {
        // These stand for the files of each version of control groups.
        let script = format!(
            r#"mount -t tmpfs none /sys/fs/cgroup; mkdir /sys/fs/cgroup/memory; echo 768000000 >/sys/fs/cgroup/{limit}
            case {limit} in memory/*) grep -q :memory: /proc/self/cgroup ;; *) grep -q ^0:: /proc/self/cgroup ;; esac ||
                echo 768000000 | tee /sys/fs/cgroup/memory.max >/sys/fs/cgroup/memory/memory.limit_in_bytes
            printf '#!/bin/sh\n[ $# = 0 ] || exit; (head -c 700000000 /dev/zero; sleep 100) | tail\n' >hog; chmod +x hog
            zaplab test --timeout 100 --only usage/no-arguments ./hog"#
        );
        as_root(&script).code(1).stdout(contains("stopped for taking too much memory"));
    }
}

#[test]
#[ignore = "needs root"]
fn a_source_is_removed_only_after_a_sync_and_if_it_is_unchanged() {
    let script = "strace -f -o trace -e trace=fsync,linkat,unlink,unlinkat fzap --rm in
        grep -oE 'fsync|unlink|linkat' trace | xargs
        echo text >log; ! strace -o trace -e inject=fsync:error=EIO fzap --rm log || exit 9; test ! -e log.zap
        strace -o trace -e inject=fsync:signal=STOP:when=1 fzap --rm log &
        until grep -q 'stopped by SIGSTOP' trace; do sleep 0.01; done
        echo more >>log; pkill -CONT -P $!; ! wait $! || exit 9; cat log";
    as_root(script)
        .success()
        .stdout("fsync linkat fsync unlink\ntext\nmore\n")
        .stderr(contains("it is kept"));
}

#[test]
#[ignore = "needs root"]
fn a_group_that_cannot_be_copied_gets_what_the_others_had() {
    let script = "mkdir -m 777 d; cd d; echo text >a
        for mode in 644 664 666 604; do chmod $mode a; nobody fzap -f a; stat -c %a a.zap; done | xargs
        mkdir -m 775 shared; cp a shared; chmod 644 shared/a
        nobody fzap -r shared --output-dir-mirror m; stat -c %a m/shared";
    as_root(script).success().stdout("644 644 666 600\n755\n");
}

#[test]
#[ignore = "needs root"]
fn a_folder_that_cannot_be_read_is_no_failure() {
    let script =
        "mkdir d; echo text >d/a; chown -R nobody d; chmod 300 d; nobody fzap --rm d/a; ls d";
    as_root(script).success().stdout("a.zap\n").stderr("");
}

#[test]
#[ignore = "needs root"]
fn a_mount_with_no_careful_rename_or_full_sync_still_works() {
    // Without /proc a draft has a name, as on macOS.
    let script = "mount -t tmpfs none /proc
        refusing() { strace -f -o trace -e inject=renameat2,link,linkat:error=EOPNOTSUPP \"$@\"; }
        refusing -e inject=fsync:error=EOPNOTSUPP:when=1 fzap --rm in
        grep -c 'renameat2.*INJECTED' trace; grep -c fsync trace; fzap -d --rm in.zap
        : >trace; refusing -e inject=fsync:signal=STOP:when=1 fzap --synchronous in &
        until grep -q 'stopped by SIGSTOP' trace; do sleep 0.01; done
        echo precious >in.zap; kill -CONT $(grep -o -m1 '^[0-9]*' trace); ! wait $! || exit 9
        cat in.zap; ls -A | xargs";
    as_root(script).success().stdout("1\n3\nprecious\nbin in in.zap trace\n");
}

/// One command is stopped at each point where it closes a file, while the other runs whole.
#[test]
#[ignore = "needs root"]
fn two_commands_in_opposite_directions_always_leave_a_copy() {
    let script = r#"race() {
            for ((point = 1; ; point++)); do
                echo text >x; fzap -f x; : >trace
                strace -f -o trace -e trace=close -e inject=close:signal=STOP:when=$point $1 2>>said &
                until grep -qE 'stopped by SIGSTOP|exited with' trace; do sleep 0.01; done
                grep -q SIGSTOP trace || break
                $2 || true; kill -CONT $(grep -o -m1 '^[0-9]*' trace); wait $! || true
                test "$(cat x || fzap -dc x.zap)" = text
            done
            wait $!; test $point -gt 5
        }
        race 'fzap -f --rm x' 'fzap -df --rm x.zap'; race 'fzap -df --rm x.zap' 'fzap -f --rm x'
        # A source that could not have its name back is named in a message.
        shopt -s nullglob; for hidden in .zap-*; do grep -q "it is now ./$hidden" said; done"#;
    as_root(script).success();
}
