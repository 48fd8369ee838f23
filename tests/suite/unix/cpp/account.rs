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
