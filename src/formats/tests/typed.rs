use super::read;

fn typed(text: &str) -> String {
    read("a.txt", text).join(" ¶ ")
}

#[test]
fn formulas_are_found_among_words() {
    let cases = [
        ("It dies out if R0 < 1, and not if R₀ >= 1.", "It dies out if «R_0<1», and not if «R_0≥1»."),
        ("Take beta_h = 2e-3 and k = mu^2 here.", "Take «β_h=2×10^(-3)» and «k=μ^2» here."),
        ("Then S* = N/R0 and I** = 0 hold.", "Then «S^*=N/R_0» and «I^(**)=0» hold."),
        ("The point (N, 0, 0) is stable (if β < γ).", "The point «(N,0,0)» is stable (if «β<γ»)."),
        ("For SIR R = sqrt(a b) as before.", "For SIR «R=√(ab)» as before."),
        ("Logo se R0 > 1 a doença persiste.", "Logo se «R_0>1» a doença persiste."),
        ("其中R0=β/γ为再生数", "其中«R_0=β/γ»为再生数"),
        ("So dS/dt = -b S I dI/dt = b S I at β = 2 γ = 1.", "So «dS/dt=-bSI» «dI/dt=bSI» at «β=2» «γ=1»."),
        ("See (A.3) and U.S. data.", "See (A.3) and U.S. data."),
        ("A COVID-19 model, i.e. the beta variant, isn't new.", "A COVID-19 model, i.e. the beta variant, isn't new."),
    ];
    for (text, expected) in cases {
        assert_eq!(typed(text), expected);
    }
}

#[test]
fn a_value_does_not_take_in_its_unit_or_interval() {
    assert_eq!(
        typed("With γ = 0.2/day, d = 5 h and R = 2.5 (1.9, 3.1) we fit."),
        "With «γ=0.2»/day, «d=5» h and «R=2.5» (1.9, 3.1) we fit."
    );
    assert_eq!(typed("We found R0 = 2–3 there."), "We found «R_0=2 to 3» there.");
}

#[test]
fn a_formula_is_never_cut_short_in_silence() {
    let cases = [
        ("So R0 = β × contact rate.", "So «R_0=β× contact» rate."),
        ("So R0 = β(mean time) now.", "So «R_0=β⟨it goes on in words⟩»(mean time) now."),
        ("So R0 = √β/γ now.", "So «R_0=⟨it is not clear where a root ends⟩β/γ» now."),
        ("dS/dt = Λ − βSI\n− μS where all is well.", "«dS/dt=Λ-βSI-μS» where all is well."),
        (
            "So x = -beta Sh Iv and y = β SI where z = beta.S.I - muh*S.",
            "So «x=-βShIv» and «y=βSI» where «z=β·S·I-μ_h*S».",
        ),
        ("R' = γI ------ (4)", "[R′=γI] #4"),
        ("We know that S +\nI = N", "We know that «S+I=N»"),
        ("dS/dt = births - beta*S*I", "[dS/dt= births -β*S*I]"),
    ];
    for (text, expected) in cases {
        assert_eq!(typed(text), expected);
    }
}

#[test]
fn lines_of_nothing_but_formulas_are_displays() {
    let text = "The model is\nṠ = −βSI ...... (1)\nİ = βSI\n    − γI    (2)\nwith small γ.\n\n(3) N = S + I";
    assert_eq!(
        typed(text),
        "The model is ¶ [S\u{307}=-βSI #1 // I\u{307}=βSI // -γI #2] ¶ with small «γ». ¶ [N=S+I] #3"
    );
}
