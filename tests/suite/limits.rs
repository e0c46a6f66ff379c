//! Past a limit the input is refused; below it, the work is bounded. Each run has capped memory and processor time.

use crate::*;

fn capped(name: &str, content: &str) -> Run {
    let folder = folder_with(&[(name, content.as_bytes())]);
    let script = "ulimit -d 1500000; ulimit -t 120; exec \"$0\" check \"$1\" --format json";
    Run::of(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_tbverify"), name]).current_dir(folder.path()))
}

#[test]
fn each_limit_is_named_when_it_is_passed() {
    let r0 = |formula: String| SIR.to_owned() + &claim("r0", &format!("printed = \"{formula}\""));
    let states: String = (0..400).map(|index| format!("\"x{index}\", ")).collect();
    let many: String =
        (0..5001).map(|index| format!("[[claim]]\nid = \"{index}\"\nkind = \"r0\"\nprinted = 1\n")).collect();
    let doubling: String =
        (b'a'..=b'y').map(|c| format!("\\def\\m{0}{{\\m{1}\\m{1}}}\n", c as char, (c + 1) as char)).collect();
    for (name, content) in [
        ("size.toml", "#".repeat(17 << 20)),
        ("nesting.toml", r0("(".repeat(500) + "mu" + &")".repeat(500))),
        ("exponent.toml", r0("mu^100000".into())),
        ("digits.toml", r0("9".repeat(5000))),
        ("states.toml", SIR.replace("states = [", &format!("states = [{states}"))),
        ("claims.toml", SIR.to_owned() + &many),
        ("macros.tex", doubling + "$S' = \\ma$"),
        ("depth.xml", "<sbml>".to_owned() + &"<a>".repeat(100_000)),
    ] {
        let Run { code, err, .. } = capped(name, &content);
        assert!(code == 2 && err.contains("limit"), "{name}: {err}");
    }
}

#[test]
fn a_claim_that_blows_up_costs_only_its_own_proof() {
    let sum = "(Lambda + beta + gamma + mu + S)";
    let doubled: String = (1..200).map(|index| format!("d{index} = \"d{0}*d{0} + mu\"\n", index - 1)).collect();
    let identity = |equation: String| claim("identity", &format!("printed = \"{equation}\""));
    let text = format!("{SIR}\n[define]\nd0 = \"{sum}\"\n{doubled}")
        + &identity(format!("{sum}^1000 + 1 = 1 + {sum}^999*{sum}"))
        + &identity(format!("{sum}^1000 + 1 = {sum}^1000"))
        + &identity("d199 + 1 = 1 + d199".into())
        + &identity("((mu^9999)^9999)^9999 + 9^9^9 = 1".into())
        + &claim("r0", "printed = \"beta*Lambda/(mu*(gamma + mu))\"");
    let verdicts: Vec<String> =
        capped("p.toml", &text).claims().iter().map(|claim| claim["verdict"].as_str().unwrap().to_owned()).collect();
    assert_eq!([&verdicts[0], &verdicts[1], &verdicts[4]], ["supported", "erratum", "verified"]);
    assert!(verdicts[2] != "erratum" && verdicts[3] != "verified");
}

#[test]
fn division_by_zero_in_a_printed_formula_is_a_finding() {
    let found = claims(&(SIR.to_owned() + &claim("ode", "state = \"R\"\nprinted = \"gamma*I/(mu - mu)\""))).remove(0);
    assert_eq!((&found["verdict"], &found["values"][0]["printed"]), (&"erratum".into(), &"undefined".into()));
}

#[test]
fn a_power_of_numbers_beyond_floats_is_shown_by_its_size() {
    let text = SIR.to_owned()
        + &claim("r0", "printed = \"((9^9999)^9999)^9999\"")
        + &claim("identity", "printed = \"mu*9^9999 = mu\"");
    let found = capped("p.toml", &text).claims();
    assert!(
        found.iter().all(|claim| claim["verdict"] != "verified" && !claim.to_string().contains("≈inf")),
        "{found:?}"
    );
    assert_eq!(found[1]["verdict"], "erratum");
}
