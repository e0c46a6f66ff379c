//! `tbverify report`.

use crate::*;

#[test]
fn the_committed_reports_are_current() {
    let Run { code, err, .. } = run(&["report", "--all", "--check"]);
    assert_eq!(code, 0, "{err}");
}

#[test]
fn a_report_opens_with_its_conclusion_and_keeps_doubt_apart() {
    let text = run(&["check", "acharya", "--format", "markdown"]).out;
    let parts = [
        "**The conclusion is false as printed",
        "Model-transcribed",
        "### 1. Theorem 3",
        "(9): an identity",
        "#### Carried over: (36)",
        "## Check against the original",
        "(28), last equality: an",
        "## All claims",
        "## Derived results",
    ];
    let places = parts.map(|part| text.find(part).unwrap_or_else(|| panic!("{part}")));
    assert!(places.is_sorted(), "{places:?}");
}

#[test]
fn a_stale_report_fails_the_check_and_edits_are_not_lost() {
    let folder = folder_with(&[]);
    let (report, path) = (
        |more: &[&str]| run_in(folder.path(), &[&["report", "andest"], more].concat()).code,
        folder.path().join("reports/andest.md"),
    );
    assert_eq!([report(&["--check"]), report(&[]), report(&["--check"])], [1, 0, 0]);
    let (original, edited) = (read(&path), read(&path).replacen("Summary", "My summary", 1));
    std::fs::write(&path, &edited).unwrap();
    assert_eq!([report(&["--check"]), report(&[])], [1, 0]);
    assert_eq!([read(&path), read(folder.path().join("reports/andest.md.edited-1"))], [original, edited]);
}

#[test]
fn a_file_of_the_users_own_is_replaced_only_when_forced() {
    let folder = folder_with(&[("andest.md", b"my notes")]);
    assert_eq!(run_in(folder.path(), &["report", "andest", "--out", "."]).code, 2);
    assert_eq!(
        (read(folder.path().join("andest.md")).as_str(), std::fs::read_dir(folder.path()).unwrap().count()),
        ("my notes", 1)
    );
    assert_eq!(run_in(folder.path(), &["report", "andest", "--out", ".", "--force"]).code, 0);
}

#[test]
fn a_folder_that_cannot_be_written_gets_an_error_and_nothing_else() {
    let folder = folder_with(&[("taken", b"")]);
    let Run { code, err, .. } = run_in(folder.path(), &["report", "andest", "--out", "taken/reports"]);
    assert!(code == 2 && err.contains("taken/reports"), "{err}");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
