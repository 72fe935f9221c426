//! Values as Python prints them, or as JSON has them. They are parsed, and never evaluated.

use serde_json::Value;

use super::{ReadError, Result, quoted};

const MOST_NESTED: usize = 16;

#[derive(Debug)]
pub(super) enum Literal {
    Number(f64),
    /// Kept apart from other numbers, so that a long label keeps all its digits.
    Whole(u64),
    Text(String),
    /// A list, a tuple or a set.
    List(Vec<Literal>),
    Dict(Vec<(Literal, Literal)>),
    /// `None`, `True`, `null` and the like.
    Word,
}

impl Literal {
    /// `text` starts on line `first_line` of its file.
    pub fn parse(text: &str, first_line: usize) -> Result<Self> {
        /// A value, in a list that has grown by doubling, and the list that it may start.
        const VALUE_BYTES: u64 = 100;
        let values = text.bytes().filter(|byte| b",:".contains(byte)).count();
        crate::memory::check(VALUE_BYTES * values as u64)?;
        let mut parser = Parser {
            whole: text,
            rest: text,
            first_line,
        };
        let value = parser.value(0)?;
        match parser.peek() {
            None => Ok(value),
            Some(_) => Err(parser.expected("the end")),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Whole(whole) => Some(whole as f64),
            _ => None,
        }
    }

    /// The value under a key that is this text, in any letter case.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Dict(entries) = self else {
            return None;
        };
        let is_it = |key: &Self| matches!(key, Self::Text(text) if text.eq_ignore_ascii_case(name));
        entries
            .iter()
            .find(|(key, _)| is_it(key))
            .map(|(_, value)| value)
    }

    /// As a variable's name: text as it is, and a tuple as JSON, which is how dimod saves one.
    pub fn name(&self) -> Option<String> {
        match self.json()? {
            Value::String(text) => Some(text),
            other => Some(other.to_string()),
        }
    }

    fn json(&self) -> Option<Value> {
        match self {
            Self::Whole(whole) => Some((*whole).into()),
            Self::Number(number) => Some(crate::SettingValue::number(*number).to_json()),
            Self::Text(text) => Some(text.as_str().into()),
            Self::List(items) => items.iter().map(Self::json).collect(),
            Self::Dict(_) | Self::Word => None,
        }
    }
}

struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
    first_line: usize,
}

impl<'a> Parser<'a> {
    fn error(&self, problem: String, fix: &str) -> ReadError {
        let before = &self.whole[..self.whole.len() - self.rest.len()];
        ReadError::at(self.first_line + before.matches('\n').count(), problem, fix)
    }

    fn expected(&self, what: &str) -> ReadError {
        let found = match self.rest.lines().next() {
            Some(line) => quoted(line),
            None => "the end".to_owned(),
        };
        let fix = "write plain numbers, text, tuples, lists and dicts; the file may be cut short";
        self.error(format!("expected {what}, found {found}"), fix)
    }

    /// The next character that is neither a blank nor in a comment.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self
                .rest
                .trim_start_matches(|letter| letter != '\n' && letter != '\r')
                .trim_start();
        }
        self.rest.chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_next = self.peek() == Some(wanted);
        if is_next {
            self.rest = &self.rest[wanted.len_utf8()..];
        }
        is_next
    }

    fn value(&mut self, depth: usize) -> Result<Literal> {
        if depth > MOST_NESTED {
            return Err(self.error(
                format!("brackets are nested past the limit of {MOST_NESTED}"),
                "save only the terms",
            ));
        }
        match self.peek() {
            Some(open @ ('[' | '(' | '{')) => {
                self.eat(open);
                self.items(open, depth + 1)
            }
            Some(quote @ ('\'' | '"')) => self.text(quote),
            _ => self.word(depth),
        }
    }

    fn items(&mut self, open: char, depth: usize) -> Result<Literal> {
        let close = match open {
            '[' => ']',
            '(' => ')',
            _ => '}',
        };
        let (mut items, mut entries) = (Vec::new(), Vec::new());
        while !self.eat(close) {
            let item = self.value(depth)?;
            if open == '{' && items.is_empty() && self.eat(':') {
                entries.push((item, self.value(depth)?));
            } else if entries.is_empty() {
                items.push(item);
            } else {
                return Err(self.expected("`:`"));
            }
            if !self.eat(',') && self.peek() != Some(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(if open == '{' && items.is_empty() {
            Literal::Dict(entries)
        } else {
            Literal::List(items)
        })
    }

    fn text(&mut self, quote: char) -> Result<Literal> {
        let mut is_escaped = false;
        let end = self.rest[1..].find(|letter| {
            let is_end = letter == quote && !is_escaped;
            is_escaped = letter == '\\' && !is_escaped;
            is_end
        });
        let Some(end) = end else {
            return Err(self.expected("text that ends"));
        };
        let (written, rest) = self.rest.split_at(end + 2);
        self.rest = rest;
        // JSON's escapes are undone. Any other leaves a name as it was written, and still distinct.
        Ok(Literal::Text(
            serde_json::from_str(written).unwrap_or_else(|_| written[1..=end].to_owned()),
        ))
    }

    fn word(&mut self, depth: usize) -> Result<Literal> {
        let is_part = |letter: char| letter.is_ascii_alphanumeric() || "+-._".contains(letter);
        let (word, rest) = self.rest.split_at(
            self.rest
                .find(|letter| !is_part(letter))
                .unwrap_or(self.rest.len()),
        );
        let plain = word
            .rsplit_once('.')
            .filter(|(module, _)| ["np", "numpy", "collections"].contains(module));
        let plain = plain.map_or(word, |(_, name)| name);
        // How NumPy's numbers and Python's other containers print round a plain value.
        let is_wrapper = [
            "float",
            "int",
            "uint",
            "str_",
            "frozenset",
            "defaultdict",
            "Counter",
            "OrderedDict",
        ];
        if is_wrapper.iter().any(|start| plain.starts_with(start)) && rest.starts_with('(') {
            self.rest = &rest[1..];
            if let Some((_, after)) = self
                .rest
                .split_once(">,")
                .filter(|_| self.rest.starts_with("<class"))
            {
                self.rest = after;
            }
            if self.eat(')') {
                return Ok(Literal::List(Vec::new()));
            }
            let value = self.value(depth + 1)?;
            return if self.eat(')') {
                Ok(value)
            } else {
                Err(self.expected("`)`"))
            };
        }
        let value = match (word.parse(), word.replace('_', "").parse::<f64>()) {
            (Ok(whole), _) => Literal::Whole(whole),
            (_, Ok(number)) if number.is_finite() => Literal::Number(number),
            (_, Ok(_)) => {
                return Err(self.error(
                    format!("{} is not a finite number", quoted(word)),
                    "give an ordinary number",
                ));
            }
            _ if ["None", "True", "False", "null", "true", "false"].contains(&word) => {
                Literal::Word
            }
            _ => return Err(self.expected("a value")),
        };
        self.rest = rest;
        Ok(value)
    }
}
