//! `simulate` against solutions that are known in closed form.

use crate::*;

/// `model` is the rest of a paper file with these states, the parameter `k = 1` and the time `t`.
fn simulate(starts: &[(&str, f64)], model: &str, until: &str) -> Run {
    let states: Vec<&str> = starts.iter().map(|(state, _)| *state).collect();
    let values: String = starts.iter().map(|(state, value)| format!("{state} = \"{value:e}\"\n")).collect();
    let paper = format!(
        "format = 1\nid = \"m\"\n[values]\nk = 1\n{values}[model]\nstates = {states:?}\nparameters = [\"k\"]\n\
         time = \"t\"\n[model.odes]\n{model}\n"
    );
    run_in(folder_with(&[("m.toml", paper.as_bytes())]).path(), &["simulate", "m.toml", "--until", until])
}

#[track_caller]
fn assert_ends_at(run: Run, expected: &[f64]) {
    let last = run.out.lines().last().unwrap_or_else(|| panic!("{}", run.err));
    let found: Vec<f64> = last.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        let allowed = if *expected == 0.0 { 1e-12 } else { 1e-6 * expected.abs() };
        assert!((found - expected).abs() <= allowed, "{last}: {found} is not {expected}");
    }
}

#[test]
fn long_and_stiff_runs_stay_accurate() {
    assert_ends_at(simulate(&[("x", 1.0), ("y", 0.0)], "x = '-y'\ny = 'x'", "500"), &[500_f64.cos(), 500_f64.sin()]);
    assert_ends_at(simulate(&[("x", 0.0)], "x = '1e9*(cos(t) - x)'", "10"), &[10_f64.cos()]);
}

#[test]
fn no_pulse_is_stepped_over() {
    let root_pi = std::f64::consts::PI.sqrt();
    for (rate, area) in [
        ("piecewise(50, 612.3 <= t < 612.31, 0)", 0.5),
        ("piecewise(1, (t - 612.3)^2 < 0.0001, 0)", 0.02),
        ("piecewise(1, t - 7*floor(t/7) < 0.01, 0)", 1.43),
        ("piecewise(1, sin(t) > cos(0.001), 0)", 159.0 * 0.002),
        ("max(0, 1 - 100*abs(t - 612.3))", 0.01),
        ("exp(-((t - 612.3)/0.01)^2)", 0.01 * root_pi),
    ] {
        assert_ends_at(simulate(&[("x", 0.0)], &format!("x = '{rate}'"), "1000"), &[area]);
    }
}

#[test]
fn a_state_can_throw_a_switch() {
    let slowed = simulate(&[("x", 1.0)], "x = 'piecewise(x, x < 2, 1)'", "3");
    assert_ends_at(slowed, &[5.0 - 2_f64.ln()]);
    let emptied = simulate(&[("x", 0.3)], "x = 'x - piecewise(1, x > 0, 0)'", "100");
    assert_ends_at(emptied, &[0.0]);
}

#[test]
fn a_solution_slides_along_a_switch_until_it_is_let_go() {
    let model = "x = 'piecewise(t - 3, x > 1, 1)'";
    assert_ends_at(simulate(&[("x", 0.0)], model, "2.5"), &[1.0]);
    assert_ends_at(simulate(&[("x", 0.0)], model, "5"), &[3.0]);
}

#[test]
fn tiny_values_keep_their_digits() {
    let grown = simulate(&[("x", 1e-200), ("y", 1e6)], "x = 'x'\ny = '-x*y'", "100");
    assert_ends_at(grown, &[1e-200 * 100_f64.exp(), 1e6]);
    assert_ends_at(simulate(&[("x", 0.0)], "x = '1e-40 + x'", "80"), &[1e-40 * 80_f64.exp()]);
    // It falls to exp(−100) and comes back.
    assert_ends_at(simulate(&[("x", 1.0)], "x = '2*(t - 10)*x'", "20"), &[1.0]);
}

#[test]
fn a_root_may_reach_zero_but_not_pass_it() {
    assert_ends_at(simulate(&[("x", 4.0), ("y", 0.0)], "x = '-sqrt(x)'\ny = 'sqrt(x)'", "9"), &[0.0, 4.0]);
    assert_ends_at(simulate(&[("x", 1.0)], "x = '-x^(k/3)'", "9"), &[0.0]);
    assert_ends_at(simulate(&[("x", 0.0)], "x = 'sqrt(1 - x)'", "9"), &[1.0]);
    assert_ends_at(
        simulate(&[("x", 1.0), ("y", 0.0)], "x = '-1'\ny = 'piecewise(sqrt(x), x > 0, 0)'", "3"),
        &[-2.0, 2.0 / 3.0],
    );
    let passed = simulate(&[("x", 1.0), ("y", 0.0)], "x = '-1'\ny = 'sqrt(x)'", "3");
    assert!(passed.err.contains("the equation for y is undefined from t = 1 on"), "{}", passed.err);
}

#[test]
fn a_solution_that_ends_is_an_error_that_says_when() {
    let run = simulate(&[("x", 1.0)], "x = 'x^2'", "2");
    assert!(
        run.code == 2 && run.out.is_empty() && run.err.contains("t = 1:") && run.err.contains("blow up"),
        "{}",
        run.err
    );
}

#[test]
fn events_set_states_and_parameters() {
    let with = |events: &str, until| simulate(&[("x", 0.0)], &format!("x = 'k'\n{events}"), until);
    assert_ends_at(with("[[event]]\nwhen = 'x > 1'\nset = { x = 0, k = '2*k' }", "1.6"), &[0.4]);
    assert_ends_at(with("[[event]]\nwhen = 't >= 2'\nset = { x = 7 }", "2"), &[7.0]);
    assert_ends_at(with("[[event]]\nwhen = 't < 5'\nset = { x = 7 }", "1"), &[8.0]);
    assert_ends_at(with("[[event]]\nwhen = 't < 5'\nset = { x = 7 }\nat_start = false", "1"), &[1.0]);
    let unknown = with("[[event]]\nwhen = 't > 1'\nset = { kk = 0 }", "2");
    assert!(unknown.err.contains("`kk` is not a parameter or state"), "{}", unknown.err);
}

#[test]
fn events_of_one_instant_follow_their_priorities() {
    let second = |more: &str| {
        let events = format!(
            "[[event]]\nwhen = 't >= 1 and x < 5'\nset = {{ x = '3*x' }}\npriority = 1\n{more}\n\
             [[event]]\nwhen = 't >= 1'\nset = {{ x = 10 }}\npriority = 2"
        );
        simulate(&[("x", 2.0)], &format!("x = '0'\n{events}"), "2")
    };
    assert_ends_at(second(""), &[6.0]);
    assert_ends_at(second("late_values = true"), &[30.0]);
    assert_ends_at(second("cancellable = true"), &[10.0]);
}

#[test]
fn events_without_end_are_an_error() {
    for events in [
        "[[event]]\nwhen = 'x > 1'\nset = { x = 0 }\n[[event]]\nwhen = 'x < 0.5'\nset = { x = 2 }",
        "[[event]]\nwhen = 'x > 1'\nset = { x = 0, k = 'k + k/100' }",
    ] {
        let run = simulate(&[("x", 0.0)], &format!("x = 'k'\n{events}"), "200");
        assert!(run.code == 2 && run.err.contains("events"), "{}", run.err);
    }
}
