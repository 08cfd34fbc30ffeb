//! The objects of a `.x` file, as bare lists of numbers and strings. Templates are skipped, since the layouts of
//! those that matter are fixed.

use std::collections::HashMap;

use super::tokens::{Token, Tokens};
use crate::Limits;
use crate::asset::AssetError;

pub(super) struct Tree<'a> {
    /// The first stands for the file.
    objects: Vec<Object<'a>>,
    by_name: HashMap<&'a [u8], usize>,
}

#[derive(Default)]
pub(super) struct Object<'a> {
    template: &'a [u8],
    pub(super) name: &'a [u8],
    numbers: Vec<f64>,
    pub(super) first_string: Option<&'a [u8]>,
    pub(super) children: Vec<Child<'a>>,
}

pub(super) enum Child<'a> {
    Inline(usize),
    Reference(&'a [u8]),
}

impl<'a> Child<'a> {
    pub(super) fn reference(&self) -> Option<&'a [u8]> {
        match self {
            Self::Inline(_) => None,
            Self::Reference(name) => Some(name),
        }
    }
}

impl<'a> Tree<'a> {
    pub(super) fn parse(mut tokens: impl Tokens<'a>, limits: &Limits) -> Result<Self, AssetError> {
        let mut tree = Self { objects: vec![Object::default()], by_name: HashMap::new() };
        let (mut current, mut enclosing, mut parts) = (0, Vec::new(), 0);
        while let Some(token) = tokens.next()? {
            let child = match token {
                Token::Number(value, _) => {
                    tree.objects[current].numbers.push(value);
                    continue;
                }
                Token::String(text) => {
                    tree.objects[current].first_string.get_or_insert(text);
                    continue;
                }
                Token::Close => {
                    // Some exporters close more than they open.
                    current = enclosing.pop().unwrap_or(0);
                    continue;
                }
                Token::Name(word) if word.eq_ignore_ascii_case(b"template") => {
                    while !matches!(tokens.next()?, None | Some(Token::Close)) {}
                    continue;
                }
                Token::Open => match name_before(Token::Close, &mut tokens)? {
                    [] => continue,
                    name => Child::Reference(name),
                },
                Token::Name(template) => {
                    let name = name_before(Token::Open, &mut tokens)?;
                    tree.by_name.entry(name).or_insert(tree.objects.len());
                    tree.objects.push(Object { template, name, ..Object::default() });
                    Child::Inline(tree.objects.len() - 1)
                }
            };
            parts += 1;
            AssetError::check_limit(parts, limits.mesh_parts, "objects")?;
            let parent = current;
            if let Child::Inline(index) = child {
                enclosing.push(std::mem::replace(&mut current, index));
            }
            tree.objects[parent].children.push(child);
        }
        match current {
            0 => Ok(tree),
            _ => Err(tree.objects[current].fault("is not closed")),
        }
    }

    pub(super) fn root(&self) -> &Object<'a> {
        &self.objects[0]
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = &Object<'a>> {
        self.objects.iter()
    }

    /// The objects that `parent` holds or refers to.
    pub(super) fn children(&self, parent: &Object) -> impl Iterator<Item = &Object<'a>> {
        parent.children.iter().filter_map(|child| match child {
            Child::Inline(index) => Some(&self.objects[*index]),
            Child::Reference(name) => self.by_name.get(*name).map(|&index| &self.objects[index]),
        })
    }

    pub(super) fn child(&self, parent: &Object, template: &str) -> Option<&Object<'a>> {
        self.children(parent).find(|child| child.is(template))
    }
}

/// Reads an optional name and then `brace`. Of a name with blanks in it, the last word counts.
fn name_before<'a>(brace: Token, tokens: &mut impl Tokens<'a>) -> Result<&'a [u8], AssetError> {
    let mut name: &[u8] = b"";
    loop {
        match tokens.next()? {
            Some(token) if token == brace => return Ok(name),
            Some(Token::Name(word) | Token::String(word) | Token::Number(_, word)) => name = word,
            _ => return Err(AssetError::damaged(format_args!("{}: a brace is missing", tokens.place()))),
        }
    }
}

impl Object<'_> {
    pub(super) fn is(&self, template: &str) -> bool {
        self.template.eq_ignore_ascii_case(template.as_bytes())
    }

    /// A measure of the work of reading it.
    pub(super) fn size(&self) -> usize {
        self.numbers.len() + self.children.len()
    }

    pub(super) fn fields(&self) -> Fields<'_> {
        Fields { object: self, rest: &self.numbers }
    }

    pub(super) fn fault(&self, problem: &str) -> AssetError {
        let [template, name] = [self.template, self.name].map(String::from_utf8_lossy);
        let name = if name.is_empty() { String::new() } else { format!(" `{name}`") };
        AssetError::damaged(format_args!("the {template}{name} {problem}"))
    }
}

/// Reads an object's numbers in order.
pub(super) struct Fields<'a> {
    object: &'a Object<'a>,
    rest: &'a [f64],
}

impl<'a> Fields<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [f64], AssetError> {
        self.rest.split_off(..count).ok_or_else(|| self.object.fault("has too few numbers"))
    }

    pub(super) fn integer(&mut self) -> Result<u32, AssetError> {
        self.take(1).map(|number| number[0] as u32)
    }

    pub(super) fn floats<const COUNT: usize>(&mut self) -> Result<[f32; COUNT], AssetError> {
        self.take(COUNT).map(|numbers| std::array::from_fn(|n| numbers[n] as f32))
    }

    /// A count, and that many groups of `WIDTH` numbers.
    pub(super) fn array<const WIDTH: usize>(&mut self) -> Result<&'a [[f64; WIDTH]], AssetError> {
        let count = self.integer()? as usize;
        self.take(count.saturating_mul(WIDTH)).map(|numbers| numbers.as_chunks().0)
    }
}
