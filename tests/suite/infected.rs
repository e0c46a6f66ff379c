//! The infected states follow from the equations. The states here are named so that their names tell nothing.

use crate::*;

/// Takes `state: rate; state: rate`. Every other word is a parameter.
fn infected(system: &str) -> String {
    let odes: Vec<(&str, &str)> = system.split(';').map(|row| row.trim().split_once(": ").unwrap()).collect();
    let states: Vec<&str> = odes.iter().map(|(state, _)| *state).collect();
    let words = system.split(|c: char| !c.is_alphanumeric()).filter(|word| word.starts_with(char::is_alphabetic));
    let parameters: std::collections::BTreeSet<&str> =
        words.filter(|word| !states.contains(word) && *word != "exp").collect();
    let rows: String = odes.iter().map(|(state, rate)| format!("{state} = {rate:?}\n")).collect();
    let paper = format!(
        "format = 1\nid = \"m\"\n[model]\nstates = {states:?}\nparameters = {:?}\n[model.odes]\n{rows}",
        Vec::from_iter(parameters)
    );
    let folder = folder_with(&[("m.toml", paper.as_bytes())]);
    std::fs::write(folder.path().join("m.xml"), run_in(folder.path(), &["export", "m.toml", "--to", "sbml"]).out)
        .unwrap();
    let Run { out, err, .. } = run_in(folder.path(), &["import", "m.xml"]);
    let draft: toml::Table = out.parse().unwrap();
    let model = draft.get("model").unwrap_or_else(|| panic!("{system}: {err}"));
    let listed = model.get("infected").into_iter().flat_map(|list| list.as_array().unwrap());
    listed.map(|name| name.as_str().unwrap()).collect()
}

fn expect(cases: &[(&str, &str)]) {
    let found = cases.iter().map(|(system, expected)| (system, *expected, infected(system)));
    let wrong: Vec<_> = found.filter(|(_, expected, found)| expected != found).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn counters_and_dead_ends_are_not_infected() {
    expect(&[
        ("A: -b*(1-u)*A*C/(A+B+C+D); B: b*(1-u)*A*C/(A+B+C+D) - k*B; C: k*B - g*C; D: g*C; F: k*B", "BC"),
        ("A: -b*A*B; B: b*A*B - g*B; C: b*A*B", "B"),
        // Traced contacts wait in D, or in F if they were infected.
        (
            "A: w*D - (b + q*(1-b))*c*A*C; B: b*(1-q)*c*A*C - k*B; C: k*B - g*C; D: q*(1-b)*c*A*C - w*D; F: b*q*c*A*C - h*F",
            "BC",
        ),
    ]);
}

#[test]
fn vectors_reservoirs_and_virus_are_infected() {
    expect(&[
        ("A: -a*A*F; B: a*A*F - g*B; C: g*B; D: m*(D+F) - b*D*B - m*D; F: b*D*B - m*F", "BF"),
        ("A: l - b*A*C/(k+C) - m*A; B: b*A*C/(k+C) - g*B; C: x*B + r*C*(1 - C/n) - d*C", "BC"),
        ("A: l - d*A - b*A*C; B: b*A*C - a*B - p*B*D; C: n*a*B - u*C - b*A*C; D: c*B*D - h*D", "BC"),
        ("A: l + r*A*(1 - A/k) - b*A*C; B: f*A*C - a*B; C: n*B - u*C", "BC"),
    ]);
}

#[test]
fn other_ways_into_infection_change_nothing() {
    expect(&[
        ("A: (1-p)*l - b*A*B - m*A; B: p*l + b*A*B - g*B; C: g*B - m*C", "B"),
        ("A: l - b*A*C - z*A + w*D; B: b*A*C + z*A - k*B; C: k*B - g*C; D: g*C - w*D", "BC"),
        ("A: l - b*A*D; B: b*A*D + b*F*D - k*B; C: k*B - p*C*D - h*C; D: h*C + p*C*D - g*D; F: g*D - b*F*D", "BCD"),
        ("A: l - b*A*B - m*A; B: b*A*B - g*B + r*C; C: g*B - r*C", "BC"),
        ("A: l - b*A*B - c*A*C; B: b*A*B - s*B*C - g*B; C: c*A*C + s*B*C - h*C", "BC"),
        ("A: l - b*A*(B+D) - c*A*(C+D); B: b*A*(B+D) - c*B*C - g*B; C: c*A*(C+D) - h*C; D: c*B*C - m*D", "BCD"),
        (
            "A: l - b*A*(B+D) - c*A*C; B: b*A*(B+D) - c*B*C - g*B; C: c*A*C - b*C*(B+D) - h*C; D: c*B*C + b*C*(B+D) - m*D",
            "BCD",
        ),
        ("A: l - b*A*B - d*A; B: b*A*B + z*C - a*A*B; C: d*A + a*A*B - z*C", "B"),
    ]);
}

#[test]
fn susceptibles_may_be_eliminated() {
    expect(&[
        ("A: b*A*(n - A) - g*A", "A"),
        ("A: b*A*(B - A) - g*A; B: l - m*B - a*A", "A"),
        ("A: b*A*(B - A)/B - g*A; B: l - m*B - a*A", "A"),
        ("A: a*B*C*(1 - A) - g*A; B: c*A*(1 - B) - m*B; C: r*C - (m + q*C)*C", "AB"),
        ("A: a*B*(1 - A) - g*A; B: c*A*(1 - B) - m*B", "AB"),
        ("A: b*B*(1 - A - B - C) - k*A; B: k*A - g*B; C: g*B - w*C", "AB"),
    ]);
}

#[test]
fn predators_and_molecules_are_not_infected() {
    expect(&[
        ("A: r*A - a*A*B; B: c*A*B - d*B", ""),
        ("A: r*A - a*A*B; B: a*A*B - d*B", ""),
        ("A: r*A*(1 - A/k) - h*A - a*A*B/(1 + q*A); B: y*a*A*B/(1 + q*A) - d*B", ""),
        ("A: r*A*(1 - A/k) - a*A*C; B: y*a*A*C - m*B; C: m*B - d*C", ""),
        ("A: r*A*(1 - (A + a*B)/k); B: s*B*(1 - (B + b*A)/n)", ""),
        ("S: -f*S*E + r*C; E: -f*S*E + (r + k)*C; C: f*S*E - (r + k)*C; P: k*C", ""),
        ("A: r*A*(1 - (A+B)/k) - b*A*B - a*A*C; B: b*A*B - c*B*C - m*B; C: y*a*A*C + y*c*B*C - d*C", "B"),
    ]);
}

#[test]
fn names_count_only_where_a_misprint_hides_the_transmission() {
    expect(&[
        ("I: l - b*I*S - m*I; S: b*I*S - g*S; E: g*S - m*E", "S"),
        ("S: l + b*S*I - m*S; E: b*S*I - k*E; I: k*E - g*I", "EI"),
    ]);
}
