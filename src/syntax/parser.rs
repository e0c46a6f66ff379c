//! Tokens to a tree, by recursive descent.

use super::lexer::{HIDDEN, Tok, Token};
use super::{Expr, Func, Head, Item, Op, Span, SyntaxError};
use crate::limits;

type Parsed = Result<Expr, SyntaxError>;

struct Parser<'a> {
    tokens: &'a [Token],
    position: usize,
    depth: usize,
    end: Span,
}

pub fn parse(tokens: &[Token], length: usize) -> Parsed {
    let mut parser = Parser { tokens, position: 0, depth: 0, end: Span::new(length, length) };
    let expr = parser.condition()?;
    match parser.peek() {
        None => check_operands(&expr).map(|()| expr),
        Some(_) => Err(parser.unexpected()),
    }
}

/// Conditions and numbers do not mix, and matrices are square.
fn check_operands(expr: &Expr) -> Result<(), SyntaxError> {
    for (index, child) in expr.children().enumerate() {
        let wants_condition = match expr.head {
            Head::Group => child.is_condition(),
            Head::Call(Func::Piecewise) => index % 2 == 1,
            _ => matches!(expr.head, Head::And | Head::Or),
        };
        if wants_condition != child.is_condition() {
            let (wanted, found) = if wants_condition { ("condition", "formula") } else { ("formula", "condition") };
            return Err(SyntaxError::new(child.span, format!("expected a {wanted} here, found a {found}")));
        }
        check_operands(child)?;
    }
    if matches!(expr.head, Head::Call(Func::Det | Func::Trace)) {
        let rows = expr.child(0).rows();
        if rows.iter().any(|row| row.len() != rows.len()) || rows.len() > limits::STATES {
            let message = format!("this matrix is not square, or is over the limit of {} rows", limits::STATES);
            return Err(SyntaxError::new(expr.span, message));
        }
    }
    Ok(())
}

impl Parser<'_> {
    fn peek(&self) -> Option<&Tok> {
        self.tokens.get(self.position).map(|token| &token.tok)
    }

    fn here(&self) -> Span {
        self.tokens.get(self.position).map_or(self.end, |token| token.span)
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.position += 1;
        span
    }

    fn eat(&mut self, tok: &Tok) -> Option<Span> {
        (self.peek() == Some(tok)).then(|| self.advance())
    }

    /// A comma that touches a digit on each side.
    fn at_decimal_comma(&self) -> bool {
        let number = |token: &Token| matches!(token.tok, Tok::Number(_));
        matches!(self.tokens.get(self.position.wrapping_sub(1)..self.position + 2), Some([a, comma, b])
            if comma.tok == Tok::Comma && number(a) && number(b) && a.span.end + 1 == b.span.start)
    }

    fn unexpected(&self) -> SyntaxError {
        let error = |message: &str| SyntaxError::new(self.here(), message);
        match self.peek() {
            None if self.tokens.is_empty() => error("the formula is empty"),
            None => error("the formula ends too early"),
            Some(Tok::Comma) if self.at_decimal_comma() => error("a comma in a number is ambiguous")
                .hint("write a decimal comma as a point, and leave thousands separators out"),
            Some(Tok::Comma) => error("a comma has no meaning here"),
            Some(Tok::Close(_)) => error("this closing bracket matches no opening one, or follows an operator"),
            Some(Tok::Number(_)) => error("an operator is missing before this number"),
            Some(_) => error("expected a name, a number or a bracket here"),
        }
    }

    fn deeper(&mut self, read: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth >= limits::NESTING {
            return Err(SyntaxError::new(self.here(), format!("nested deeper than the limit of {}", limits::NESTING)));
        }
        self.depth += 1;
        let expr = read(self);
        self.depth -= 1;
        expr
    }

    /// Operands joined by the operators that `op` recognises.
    fn series(&mut self, head: Head, op: fn(&Tok) -> Option<Op>, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let first = operand(self)?;
        if self.peek().and_then(op).is_none() {
            return Ok(first);
        }
        let mut items = vec![Item::new(Op::With, first)];
        while let Some(op) = self.peek().and_then(op) {
            items.push(Item { op, at: self.advance(), expr: operand(self)? });
        }
        Ok(Expr::chain(head, items))
    }

    fn condition(&mut self) -> Parsed {
        self.series(Head::Or, |tok| (*tok == Tok::Or).then_some(Op::With), Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed {
        self.series(Head::And, |tok| (*tok == Tok::And).then_some(Op::With), Self::comparison)
    }

    fn comparison(&mut self) -> Parsed {
        self.series(Head::Compare, |tok| if let Tok::Relation(op) = tok { Some(*op) } else { None }, Self::sum)
    }

    fn sum(&mut self) -> Parsed {
        let mut items = Vec::new();
        loop {
            let (op, at) = match self.peek() {
                Some(Tok::Plus) => (Op::With, self.advance()),
                Some(Tok::Minus) => (Op::Minus, self.advance()),
                _ if items.is_empty() => (Op::With, Span::default()),
                _ => return Ok(Expr::chain(Head::Sum, items)),
            };
            items.push(Item { op, at, expr: self.product()? });
        }
    }

    fn product(&mut self) -> Parsed {
        let mut items = vec![Item::new(Op::With, self.factor()?)];
        let mut touching = Vec::new();
        loop {
            let after_number = matches!(items[items.len() - 1].expr.head, Head::Number(_));
            let (op, at) = match self.peek() {
                Some(Tok::Times) => (Op::With, self.advance()),
                Some(Tok::Over) => (Op::Over, self.advance()),
                Some(Tok::Number(_)) if after_number => return Err(self.unexpected()),
                Some(Tok::Number(_) | Tok::Name(_) | Tok::Func(_) | Tok::Open(_) | Tok::Frac) => {
                    touching.push(items.len());
                    (Op::With, Span::default())
                }
                _ => break,
            };
            items.push(Item { op, at, expr: self.factor()? });
        }
        match touching.iter().find(|index| items[**index - 1].op == Op::Over) {
            Some(&first) => Err(Self::ambiguous_quotient(items, first, &touching)),
            None => Ok(Expr::chain(Head::Product, items)),
        }
    }

    /// `a/b c`, where item `first` is the `c`.
    fn ambiguous_quotient(items: Vec<Item>, first: usize, touching: &[usize]) -> SyntaxError {
        let end = (first..items.len()).find(|index| touching.binary_search(index).is_err()).unwrap_or(items.len());
        let mut below = items[first - 1..end].to_vec();
        below[0] = Item::new(Op::With, below[0].expr.clone());
        let divisor = Item { expr: Expr::chain(Head::Product, below), ..items[first - 1] };
        let span = divisor.at.to(divisor.expr.span);
        let divided = Expr::chain(Head::Product, [&items[..first - 1], &[divisor], &items[end..]].concat());
        let hint = format!("write `{}` or `{}`", Expr::chain(Head::Product, items).ascii(), divided.ascii());
        SyntaxError::new(span, "this quotient has two readings").hint(hint)
    }

    fn factor(&mut self) -> Parsed {
        if self.eat(&Tok::Plus).is_some() {
            return self.deeper(Self::factor);
        }
        if let Some(minus) = self.eat(&Tok::Minus) {
            let operand = self.deeper(Self::factor)?;
            let span = minus.to(operand.span);
            return Ok(Expr::new(Head::Neg, vec![Item::new(Op::With, operand)], span));
        }
        let base = self.deeper(Self::primary)?;
        if self.eat(&Tok::Caret).is_none() {
            return Ok(base);
        }
        let exponent = self.deeper(Self::factor)?;
        let too_large = |node: &Expr| matches!(&node.head, Head::Number(text) if text.parse().is_ok_and(|size: f64| size > f64::from(limits::EXPONENT)));
        if exponent.size() == 1 && exponent.any(&too_large) {
            return Err(SyntaxError::new(
                exponent.span,
                format!("the exponent is over the limit of {}", limits::EXPONENT),
            ));
        }
        let span = base.span.to(exponent.span);
        Ok(Expr::new(Head::Power, vec![Item::new(Op::With, base), Item::new(Op::With, exponent)], span))
    }

    /// What stands between a pair of brackets, split at commas.
    fn bracketed(&mut self, bracket: char, arguments: bool) -> Result<(Vec<Item>, Span), SyntaxError> {
        let open = self.advance();
        let mut items = vec![Item::new(Op::With, self.condition()?)];
        while self.peek() == Some(&Tok::Comma) {
            if !arguments && bracket != '[' && self.at_decimal_comma() {
                return Err(self.unexpected());
            }
            items.push(Item { op: Op::With, at: self.advance(), expr: self.condition()? });
        }
        match self.peek() {
            Some(Tok::Close(closing)) if *closing == bracket => Ok((items, open.to(self.advance()))),
            Some(Tok::Close(_)) => Err(SyntaxError::new(open, "this bracket is closed by one of another kind")),
            None => Err(SyntaxError::new(open, "this bracket is never closed")),
            Some(_) => Err(self.unexpected()),
        }
    }

    fn call(&mut self, func: Func) -> Parsed {
        let name = self.advance();
        let of_matrix = matches!(func, Func::Det | Func::Trace);
        let (items, span) = match self.peek() {
            Some(&Tok::Open(bracket)) if !of_matrix => self.bracketed(bracket, true)?,
            _ => {
                let argument = self.deeper(if of_matrix { Self::primary } else { Self::factor })?;
                (vec![Item::new(Op::With, argument.bare().clone())], argument.span)
            }
        };
        let (fits, wanted) = match func {
            Func::Min | Func::Max => (items.len() >= 2, "two or more arguments"),
            Func::Piecewise => (items.len() % 2 == 1, "pairs of a value and a condition, then a last value"),
            _ => (items.len() == 1, "one argument"),
        };
        if !fits {
            return Err(SyntaxError::new(name.to(span), format!("`{}` takes {wanted}", func.name())));
        }
        Ok(Expr::new(Head::Call(func), items, name.to(span)))
    }

    fn primary(&mut self) -> Parsed {
        let leaf = match self.peek() {
            Some(Tok::Number(digits)) => Head::Number(digits.as_str().into()),
            Some(Tok::Name(name)) => Head::Name(name.as_str().into()),
            Some(Tok::Truth(value)) => Head::Truth(*value),
            Some(&Tok::Func(func)) => return self.call(func),
            Some(Tok::Frac) => {
                let command = self.advance();
                let top = Item::new(Op::With, self.deeper(Self::primary)?);
                let bottom = Item::new(Op::Over, self.deeper(Self::primary)?);
                let span = command.to(top.expr.span).to(bottom.expr.span);
                return Ok(Expr::new(Head::Product, vec![top, bottom], span));
            }
            Some(&Tok::Open(bracket)) => {
                let (items, span) = self.bracketed(bracket, false)?;
                return Ok(match &items[..] {
                    [only] if bracket == HIDDEN => only.expr.clone(),
                    [_] => Expr::new(Head::Group, items, span),
                    _ => Expr::new(Head::List, items, span),
                });
            }
            _ => return Err(self.unexpected()),
        };
        Ok(Expr::new(leaf, Vec::new(), self.advance()))
    }
}
