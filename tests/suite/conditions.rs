//! Seeded random conditions of every conditional kind. What is verified, and every correction, is evaluated at random
//! points by the small interpreter here, against properties worked out by hand. Nothing of the prover is used.

use crate::*;

/// Infection that grows more than in proportion to its level, so that the bifurcation may go either way.
const MODEL: &str = r#"format = 1
id = "conditions"
[model]
states = ["I"]
infected = ["I"]
parameters = ["b", "c", "g"]
odes.I = "(b*I + c*I^2)*(1 - I) - g*I"
[define]
R = "b/g"
"#;

/// Sides of comparisons. Those from `R` against `R` on are equal everywhere, or on a whole region.
const SIDES: [(&str, &str); 13] = [
    ("R", "1"),
    ("b", "g"),
    ("c", "b"),
    ("b*c", "g"),
    ("(b + c)^2", "4*c*g"),
    ("b + c", "0"),
    ("b + c", "g"),
    ("R", "R"),
    ("R*g", "b"),
    ("(b + c)^2", "b^2 + 2*b*c + c^2"),
    ("max(R, 1)", "1"),
    ("min(b, c)", "c"),
    ("abs(b - g)", "g - b"),
];

#[derive(Clone, Copy)]
struct Parameters {
    b: f64,
    c: f64,
    g: f64,
}

impl Parameters {
    /// `(b + cI)(1 − I) = g` has a positive root. The larger one is stable.
    fn has_endemic_state(self) -> bool {
        let Self { b, c, g } = self;
        b > g || c > b && (b + c).powi(2) > 4.0 * c * g
    }
}

/// Evaluates a condition or formula in the plain syntax, with truth as 1 and falsehood as 0.
struct Interpreter<'t> {
    rest: &'t str,
    at: Parameters,
}

impl Interpreter<'_> {
    fn holds(text: &str, at: Parameters) -> bool {
        let mut this = Interpreter { rest: text, at };
        let value = this.disjunction();
        assert!(this.rest.trim().is_empty(), "cannot read {text}");
        value == 1.0
    }

    fn takes(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn disjunction(&mut self) -> f64 {
        let first = self.conjunction();
        if self.takes("or ") { first.max(self.disjunction()) } else { first }
    }

    fn conjunction(&mut self) -> f64 {
        let first = self.comparison();
        if self.takes("and ") { first.min(self.conjunction()) } else { first }
    }

    fn comparison(&mut self) -> f64 {
        let left = self.sum();
        let Some(relation) = ["<=", ">=", "<", ">", "="].into_iter().find(|relation| self.takes(relation)) else {
            return left;
        };
        let right = self.sum();
        let is_equal = (left - right).abs() <= 1e-11 * (left.abs() + right.abs());
        f64::from(relation.contains(if is_equal {
            '='
        } else if left < right {
            '<'
        } else {
            '>'
        }))
    }

    fn sum(&mut self) -> f64 {
        let mut total = self.product();
        while let Some(sign) = ["+", "-"].into_iter().find(|sign| self.takes(sign)) {
            total += if sign == "+" { self.product() } else { -self.product() };
        }
        total
    }

    fn product(&mut self) -> f64 {
        let mut total = self.power();
        while let Some(operator) = ["*", "/"].into_iter().find(|operator| self.takes(operator)) {
            total *= if operator == "*" { self.power() } else { 1.0 / self.power() };
        }
        total
    }

    fn power(&mut self) -> f64 {
        if self.takes("-") {
            return -self.power();
        }
        let base = self.atom();
        if self.takes("^") { base.powf(self.power()) } else { base }
    }

    fn arguments(&mut self) -> Vec<f64> {
        let mut all = vec![self.disjunction()];
        while self.takes(",") {
            all.push(self.disjunction());
        }
        assert!(self.takes(")"), "no bracket before {}", self.rest);
        all
    }

    fn atom(&mut self) -> f64 {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
        self.rest = rest;
        let arguments = if self.takes("(") { self.arguments() } else { Vec::new() };
        let Parameters { b, c, g } = self.at;
        match (word, &arguments[..]) {
            ("", [inner]) => *inner,
            ("max", [x, y]) => x.max(*y),
            ("min", [x, y]) => x.min(*y),
            ("abs", [x]) => x.abs(),
            ("b", []) => b,
            ("c", []) => c,
            ("g", []) => g,
            ("R", []) => b / g,
            ("true", []) => 1.0,
            ("false", []) => 0.0,
            (digits, _) => digits.parse().unwrap_or_else(|_| panic!("cannot read {text}")),
        }
    }
}

/// A kind of claim, and what its condition is held against.
struct Topic {
    kind: &'static str,
    keys: &'static str,
    /// The senses that it takes. A kind without the key has only the one that it stands for.
    senses: &'static [&'static str],
    /// A condition that is right in every sense, from which wrong ones are made.
    right: &'static str,
    property: fn(Parameters) -> bool,
}

const ALL_SENSES: &[&str] = &["iff", "if", "only-if"];
const ENDEMIC: &str = "R > 1 or (c > b and (b + c)^2 > 4*c*g)";

const fn topic(
    kind: &'static str,
    keys: &'static str,
    senses: &'static [&'static str],
    right: &'static str,
    property: fn(Parameters) -> bool,
) -> Topic {
    Topic { kind, keys, senses, right, property }
}

const TOPICS: [Topic; 11] = [
    topic("stability", "at = \"disease-free\"", ALL_SENSES, "R < 1", |p| p.b < p.g),
    topic("stability", "at = \"disease-free\"\nunstable = true", ALL_SENSES, "R > 1", |p| p.b > p.g),
    topic("stability", "at = \"disease-free\"\nscope = \"global\"", ALL_SENSES, "R < 1 and c < b", |p| {
        !p.has_endemic_state()
    }),
    topic("stability", "at = \"endemic\"", ALL_SENSES, ENDEMIC, Parameters::has_endemic_state),
    topic("existence", "at = \"endemic\"", ALL_SENSES, ENDEMIC, Parameters::has_endemic_state),
    topic("bifurcation", "direction = \"backward\"", ALL_SENSES, "c > b", |p| p.c > p.b),
    topic("routh-hurwitz", "polynomial = \"lambda^3 + b*lambda^2 + c*lambda + g\"", ALL_SENSES, "b*c > g", |p| {
        p.b * p.c > p.g
    }),
    topic("equivalence", "premise = \"R < 1 and R*g <= b\"", &["iff"], "b < g", |p| p.b < p.g),
    topic("implication", "premise = \"b + c < g or R < R\"", &["only-if"], "R < 1", |p| p.b + p.c < p.g),
    topic("inequality", "", &["only-if"], "b + c > b", |_| true),
    topic("extinction", "", &["if"], "R < 1", |_| false),
];

/// A linear congruential generator.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn parameter(&mut self) -> f64 {
        (6e-9 * self.below(1_000_000_000) as f64 - 3.0).exp()
    }

    fn comparison(&mut self) -> String {
        let (left, right) = SIDES[self.below(SIDES.len())];
        format!("{left} {} {right}", ["<", "<=", ">", ">="][self.below(4)])
    }

    /// The right condition or a random one, joined to up to two comparisons.
    fn condition(&mut self, right: &str) -> String {
        let mut condition = if self.below(3) > 0 { right.to_owned() } else { self.comparison() };
        for _ in 0..self.below(3) {
            condition = format!("({condition}) {} {}", ["and", "or"][self.below(2)], self.comparison());
        }
        condition
    }
}

/// Asserts that the condition stands to the property as the sense says, and that this is not for want of applying.
fn confirm(topic: &Topic, sense: &str, condition: &str, points: &[Parameters]) {
    let about = format!("{} [{}] {sense}: {condition}", topic.kind, topic.keys);
    // A bifurcation is judged where R = 1, and there a comparison of R with 1 is no condition.
    let on_threshold = topic.kind == "bifurcation";
    if on_threshold && condition.contains('R') {
        return;
    }
    let mut applies = sense != "if";
    for point in points.iter().map(|point| if on_threshold { Parameters { g: point.b, ..*point } } else { *point }) {
        let (printed, actual) = (Interpreter::holds(condition, point), (topic.property)(point));
        assert!(sense == "only-if" || !printed || actual, "{about} is not sufficient");
        assert!(sense == "if" || printed || !actual, "{about} is not necessary");
        applies |= printed;
    }
    assert!(applies, "{about} never applies");
}

#[test]
fn what_is_verified_and_what_is_offered_as_a_correction_holds_at_random_points() {
    const CLAIMS_OF_A_KIND: usize = 18;
    let mut dice = Dice(1);
    let points: Vec<Parameters> =
        (0..3_000).map(|_| Parameters { b: dice.parameter(), c: dice.parameter(), g: dice.parameter() }).collect();
    let (mut verified, mut corrected) = (0, 0);
    for topic in &TOPICS {
        let mut made = Vec::new();
        let mut paper = MODEL.to_owned();
        for index in 0..CLAIMS_OF_A_KIND {
            let (sense, condition) = (topic.senses[index % topic.senses.len()], dice.condition(topic.right));
            let key = if topic.senses.len() > 1 { format!("sense = \"{sense}\"\n") } else { String::new() };
            paper += &claim(topic.kind, &format!("{}\n{key}printed = \"{condition}\"\nnote = \"{index}\"", topic.keys));
            made.push((sense, condition));
        }
        for ((sense, condition), result) in made.iter().zip(claims(&paper)) {
            assert!(!result.to_string().contains("internal error"), "{result}");
            if result["verdict"] == "verified" {
                confirm(topic, sense, condition, &points);
                verified += 1;
            }
            if let Some(correction) = result["correction"].as_str() {
                confirm(topic, sense, correction, &points);
                corrected += 1;
            }
        }
    }
    assert!(verified >= 40 && corrected >= 40, "only {verified} were verified, and {corrected} corrected");
}
