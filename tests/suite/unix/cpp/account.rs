//! `--user`, with the account `nobody`.

use predicates::str::contains;

use super::building::small;
use crate::support::Folder;

#[test]
#[ignore = "it needs root and C++ compilers"]
fn builds_and_programs_have_only_the_account_s_rights() {
    let folder = small();
    // The build and the program each note what they are, in the one folder that is open to them.
    let script = r#"chmod 755 .; mkdir -m 777 open; umask 077; chmod 700 s; echo theirs >other
        cat >s/note <<END
#!/bin/sh
{ id -G; id -un; cat $PWD/other $PWD/s/note; echo \${SECRET:-clean}; touch own \$HOME/own && echo wrote; } >$PWD/open/\$1 2>/dev/null
echo >/dev/stderr
END
        chmod +x s/note; printf 'zap:\n\t./note build\n\tcp note zap\n' >s/Makefile
        as_nobody() { SECRET=told setpriv --groups 4,27 zaplab "$@" --timeout 100 --user nobody; }
        as_nobody grade --only usage/wrong-verb s >/dev/null || [ $? = 1 ]
        as_nobody test --only usage/too-few s/note >/dev/null || [ $? = 1 ]
        cat open/build open/squash open/zap"#;
    folder.shell(script).assert().success().stdout("65534\nnobody\nclean\nwrote\n".repeat(3));
}

#[test]
#[ignore = "it needs root"]
fn an_account_that_cannot_be_used_is_trouble() {
    let folder = Folder::new();
    folder.shell("chmod 755 .; mkdir -m 700 closed; cp $(command -v zaplab) .").assert().success();
    for (prefix, user, problem) in [
        ("", "no-such-account", "there is no account of that name"),
        ("", "root", "that account has all of root's rights"),
        ("setpriv --reuid 65534", "nobody", "only root can"),
        ("setpriv --bounding-set -setuid", "nobody", "this process has too few rights"),
        ("setpriv --bounding-set -setgid", "nobody", "this process has too few rights"),
        ("TMPDIR=$PWD/closed", "nobody", "cannot work in the temporary folder"),
    ] {
        let run = folder.shell(&format!("{prefix} ./zaplab test --user {user} true")).assert();
        run.code(2).stdout("").stderr(contains(format!("--user '{user}': {problem}")));
    }
}

#[test]
#[ignore = "it needs root and C++ compilers"]
fn root_is_not_led_astray_by_what_the_account_leaves() {
    let folder = Folder::new();
    let script = r#"chmod 755 .; mkdir s; mkdir -m 700 closed; echo ' the answers' >closed/out.txt; chmod 400 closed/out.txt
        as_nobody() { timeout -s KILL 300 zaplab "$@" --timeout 100 --user nobody 2>&1 || [ $? -le 2 ]; }
        program() { printf '#!/bin/sh\n%s\n' "$1" >s/p; chmod +x s/p; }

        program "mv \$HOME \$HOME.moved && ln -s $PWD/closed \$HOME"
        as_nobody test --only decode/hi s/p
        program "ln -s $PWD/closed/out.txt ."
        as_nobody test --only decode/hi s/p

        printf '$(shell echo "%s:1: *** x" >&2)\nzap:\n\t@false\n' $PWD/closed/out.txt >s/Makefile
        as_nobody grade --only build s
        printf 'zap:\n\tcp /bin/true zap; chmod 6755 zap\n' >s/Makefile
        as_nobody grade --save-program saved s
        printf 'zap:\n\tln -s /bin/true zap\n' >s/Makefile
        as_nobody grade --save-program linked s

        mkdir e; touch e/submission_metadata.yml; ln -s ../s e/submission_1
        as_nobody grade e
        stat -c %a closed/out.txt saved"#;
    let printed = folder.shell(script).assert().success().get_output().stdout.clone();
    let printed = String::from_utf8(printed).unwrap();
    assert!(!printed.contains("the answers") && !printed.contains("with a tab"), "{printed}");
    for wanted in [
        "cannot move",
        "diagnosis: no-output",
        "a file that it did not build",
        "not followed in an export",
        "\n400\n755\n",
    ] {
        assert!(printed.contains(wanted), "{wanted}: {printed}");
    }
}

#[test]
#[ignore = "it needs valgrind"]
fn a_program_that_becomes_a_fifo_does_not_hang_the_grader() {
    let folder =
        Folder::with("p", "#!/bin/sh\n[ $1 = zap ] && grep -q apple $2 && rm $0 && mkfifo $0\n");
    let test = "timeout -s KILL 300 zaplab test --timeout 100 --valgrind --only memory/encode ./p";
    folder.shell(&format!("chmod +x p; {test}")).assert().code(2).stdout(contains("not a file"));
}
