//! Reads a declaration's layout qualifiers against the table (section 4.4).

use std::mem::discriminant;

use super::fault::{Checked, Fault};
use super::features::{LAYOUT_EXPRESSIONS, REPEATED_LAYOUT_NAMES};
use super::layout_table::{Form, Key, Meaning, ROWS, Row};
use super::qualifiers::Written;
use super::{Checker, Declared, ImageFormat, Layout};
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind, Identifier, LayoutQualifier};
use crate::tree::Storage;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) name: &'static str,
    pub(super) meaning: Meaning,
    /// Zero unless the meaning is a number.
    pub(super) value: u32,
    pub(super) span: Span,
}

/// The layout qualifiers of one declaration. Of those that override one another, only the last is here.
#[derive(Default)]
pub(super) struct WrittenLayout {
    pub(super) items: Vec<Item>,
}

impl WrittenLayout {
    pub(super) fn find(&self, meaning: Meaning) -> Option<Item> {
        self.items.iter().copied().find(|item| item.meaning == meaning)
    }

    pub(super) fn number(&self, key: Key) -> Option<Declared<u32>> {
        self.find(Meaning::Number(key)).map(|item| Declared { value: item.value, span: item.span })
    }

    /// These qualifiers on top of inherited ones.
    pub(super) fn over(&self, mut layout: Layout) -> Layout {
        for &Item { name, meaning, value, .. } in &self.items {
            match meaning {
                Meaning::Number(Key::Location) => layout.location = Some(value),
                Meaning::Number(Key::Component) => layout.component = Some(value),
                Meaning::Number(Key::Index) => layout.index = Some(value),
                Meaning::Number(Key::Binding) => layout.binding = Some(value),
                Meaning::Number(Key::Set) => layout.set = Some(value),
                Meaning::Number(Key::Offset) => layout.offset = Some(value),
                Meaning::Number(Key::Align) => layout.align = Some(value),
                Meaning::Number(Key::InputAttachmentIndex) => layout.input_attachment_index = Some(value),
                Meaning::Number(Key::ConstantId) => layout.constant_id = Some(value),
                Meaning::Number(Key::Stream) => layout.stream = value,
                Meaning::Number(Key::XfbBuffer) => layout.xfb_buffer = value,
                Meaning::Number(Key::XfbOffset) => layout.xfb_offset = Some(value),
                Meaning::Packing(packing) => layout.packing = Some(packing),
                Meaning::RowMajor(row_major) => layout.row_major = row_major,
                Meaning::PushConstant => layout.push_constant = true,
                Meaning::Format(_) => layout.format = Some(ImageFormat(name)),
                _ => {}
            }
        }
        layout
    }
}

/// Whether two qualifiers set the same thing.
fn compete(first: Meaning, second: Meaning) -> bool {
    match (first, second) {
        (Meaning::Number(first), Meaning::Number(second)) => first == second,
        _ => discriminant(&first) == discriminant(&second),
    }
}

fn describe_site(form: Form, storage: Storage) -> String {
    let (article, keyword) = match storage {
        Storage::In => ("an", "in"),
        Storage::Out => ("an", "out"),
        Storage::Uniform => ("a", "uniform"),
        Storage::Buffer => ("a", "buffer"),
        Storage::Shared => ("a", "shared"),
        _ if form == Form::Function => return "a function".to_owned(),
        _ => return "a variable that is not part of an interface".to_owned(),
    };
    match form {
        Form::Defaults => format!("`{keyword}` alone"),
        Form::Block => format!("{article} `{keyword}` block"),
        Form::Member => format!("a member of {article} `{keyword}` block"),
        Form::Variable | Form::Function => format!("{article} `{keyword}` variable"),
    }
}

impl Checker<'_> {
    pub(super) fn layout(&mut self, written: &Written<'_>, form: Form, storage: Storage) -> Checked<WrittenLayout> {
        let mut layout = WrittenLayout::default();
        for qualifier in &written.layout {
            let item = self.layout_item(qualifier, form, storage)?;
            if let Some(position) = layout.items.iter().position(|earlier| compete(earlier.meaning, item.meaning)) {
                self.check_override(layout.items.remove(position), item)?;
            }
            layout.items.push(item);
        }
        Ok(layout)
    }

    fn check_override(&mut self, earlier: Item, later: Item) -> Checked {
        match later.meaning {
            Meaning::Packing(_) | Meaning::RowMajor(_) | Meaning::Number(Key::Binding | Key::Offset) => Ok(()),
            _ if earlier.name == later.name => self.require(REPEATED_LAYOUT_NAMES, later.span),
            _ => Err(fault!(Layout, later.span, "`{}` contradicts `{}`", later.name, earlier.name)),
        }
    }

    fn layout_item(&mut self, qualifier: &LayoutQualifier, form: Form, storage: Storage) -> Checked<Item> {
        let (name, row) = self.layout_row(&qualifier.name, form, storage)?;
        let span = qualifier.value.as_ref().map_or(qualifier.name.span, |value| qualifier.name.span.to(value.span));
        self.warn_of_extension(row.presence, span);
        let value = match (row.meaning, &qualifier.value) {
            (Meaning::Number(key), Some(value)) => self.layout_value(name, key, value)?,
            (Meaning::Number(_), None) => bail!(Layout, span, "`{name}` needs a value, as in `{name} = 1`"),
            (_, Some(_)) => bail!(Layout, span, "`{name}` takes no value"),
            (_, None) => 0,
        };
        Ok(Item { name, meaning: row.meaning, value, span })
    }

    fn layout_row(&self, name: &Identifier, form: Form, storage: Storage) -> Checked<(&'static str, &'static Row)> {
        let Identifier { name, span } = name;
        let is_named =
            |known: &&str| if self.language.is_es() { **known == **name } else { known.eq_ignore_ascii_case(name) };
        let named = || ROWS.iter().filter_map(|row| Some((row.names.iter().copied().find(is_named)?, row)));
        let placed = || named().filter(|(_, row)| row.forms.contains(&form) && row.storages.contains(&storage));
        if let Some(found) = placed().find(|(_, row)| self.present(row.presence)) {
            return Ok(found);
        }
        let fault: Fault = if let Some(advice) = self.nearest_advice(placed().map(|(_, row)| row.presence)) {
            fault!(Unavailable, *span, "`{name}` is not available on {} here", describe_site(form, storage))
                .with_help(advice)
        } else if named().next().is_some() {
            fault!(Layout, *span, "`{name}` cannot qualify {}", describe_site(form, storage))
        } else {
            let known = ROWS.iter().flat_map(|row| row.names).copied();
            fault!(Layout, *span, "`{name}` is not a layout qualifier").with_near_name(name, known)
        };
        Err(fault)
    }

    fn layout_value(&mut self, name: &str, key: Key, value: &ast::Expression) -> Checked<u32> {
        let span = value.span;
        if !matches!(value.kind, ExpressionKind::Literal(_)) {
            self.require(LAYOUT_EXPRESSIONS, span)?;
        }
        let (number, specialized) = self.specializable_integer(value, "a layout qualifier's value")?;
        ensure!(!specialized, Layout, span, "a layout qualifier's value cannot be a specialization constant");
        let (least, most) = key.range().into_inner();
        ensure!(number >= least.into(), Layout, span, "`{name}` must be at least {least}, not {number}");
        ensure!(number <= most.into(), Layout, span, "`{name}` must be at most {most}, not {number}");
        let number = number as u32;
        ensure!(key != Key::Align || number.is_power_of_two(), Layout, span, "`align` must be a power of two");
        Ok(number)
    }
}
