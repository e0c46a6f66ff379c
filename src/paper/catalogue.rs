//! The papers that are built into the binary, as `(id, paper file)`.

#[rustfmt::skip]
pub const BUNDLED: [(&str, &str); 5] = [
    ("acharya", include_str!("../../papers/acharya.toml")),
    ("andest", include_str!("../../papers/andest.toml")),
    ("enagi2011", include_str!("../../papers/enagi2011.toml")),
    ("ijstr2013", include_str!("../../papers/ijstr2013.toml")),
    ("kalu2012", include_str!("../../papers/kalu2012.toml")),
];

pub fn bundled(id: &str) -> Option<&'static str> {
    BUNDLED.iter().find(|(known, _)| *known == id).map(|(_, text)| *text)
}
