//! The tree of elements that XML, HTML and Markdown are all read into.

#[derive(Clone, Debug, Default)]
pub struct Element {
    /// Without its namespace, as are the names of attributes.
    pub name: Box<str>,
    pub attributes: Vec<(Box<str>, Box<str>)>,
    pub children: Vec<Child>,
    /// Its line, or what the document's `Locator` counts instead.
    pub position: usize,
}

#[derive(Clone, Debug)]
pub enum Child {
    Element(Element),
    Text { text: String, position: usize },
}

impl Element {
    pub fn new(name: &str, position: usize) -> Self {
        Self { name: name.into(), position, ..Self::default() }
    }

    pub fn with(mut self, attribute: &str, value: &str) -> Self {
        self.attributes.push((attribute.into(), value.into()));
        self
    }

    pub fn is(&self, name: &str) -> bool {
        *self.name == *name
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| **known == *name).map(|(_, value)| &**value)
    }

    pub fn classes(&self) -> impl Iterator<Item = &str> {
        self.attribute("class").unwrap_or("").split_whitespace()
    }

    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.children.iter().filter_map(|child| match child {
            Child::Element(element) => Some(element),
            Child::Text { .. } => None,
        })
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.elements().find(|element| element.is(name))
    }

    /// This element and all within it, in the document's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut open = vec![self];
        std::iter::from_fn(move || {
            let element = open.pop()?;
            open.extend(element.elements().rev());
            Some(element)
        })
    }

    pub fn find(&self, name: &str) -> Option<&Self> {
        self.descendants().find(|element| element.is(name))
    }

    /// All the text within it.
    pub fn text(&self) -> String {
        let mut all = String::new();
        self.write_text(&mut all);
        all
    }

    fn write_text(&self, all: &mut String) {
        for child in &self.children {
            match child {
                Child::Element(element) => element.write_text(all),
                Child::Text { text, .. } => all.push_str(text),
            }
        }
    }

    pub fn push_text(&mut self, more: &str, position: usize) {
        match self.children.last_mut() {
            Some(Child::Text { text, .. }) => text.push_str(more),
            _ => self.children.push(Child::Text { text: more.into(), position }),
        }
    }
}
