//! Each file in tests/bad is a test: it is refused, with its place and a cause.

use crate::*;

#[test]
fn each_bad_file_is_refused_with_its_place() {
    for path in fixtures("bad") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let Run { code, out, err } = run_in(path.parent().unwrap(), &["check", name]);
        assert_eq!((code, out.as_str()), (2, ""), "{name}");
        let place = err.split_once(&format!("--> {name}")).unwrap_or_else(|| panic!("{err}")).1.lines().next().unwrap();
        let numbers = place.split(':').filter(|part| part.parse::<usize>().is_ok()).count();
        assert_eq!(numbers, if name == "no-system.md" { 0 } else { 2 }, "{err}");
        snapshot(&format!("bad-{}", path.file_stem().unwrap().display()), &err);
    }
}

#[test]
fn the_place_is_that_of_the_fault_itself() {
    let error = tbverify::check(&SIR.replace("gamma*I - mu*R", "gamma*I - nu*R")).err().unwrap();
    assert_eq!(error.to_string(), "line 12, column 16: undeclared name `nu`");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let folder = folder_with(&[("a.toml", b"format = "), ("b.toml", SIR.as_bytes())]);
    let run = run_in(folder.path(), &["check", ".", "andest", "--format", "json"]);
    let document = run.json();
    assert_eq!(
        (run.code, &document["papers"][0]["id"], &document["papers"][1]["id"]),
        (2, &"sir".into(), &"andest".into())
    );
    assert_eq!(document["errors"][0]["line"], 1);
}
