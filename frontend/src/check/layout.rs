//! Reads a declaration's layout qualifiers against the table (section 4.4).

use std::mem::discriminant;

use super::fault::{Checked, Fault};
use super::features::{LAYOUT_EXPRESSIONS, REPEATED_LAYOUT_NAMES};
use super::layout_table::{DeclarationForm, LayoutKey, LayoutMeaning, LayoutRow, ROWS};
use super::qualifiers::WrittenQualifiers;
use super::{Checker, Declared, ImageFormat, Layout};
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind, Identifier, LayoutQualifier};
use crate::tree::Storage;

/// One entry of `layout(...)`, checked against the table.
#[derive(Clone, Copy)]
pub(super) struct LayoutItem {
    pub(super) name: &'static str,
    pub(super) meaning: LayoutMeaning,
    /// What follows `=`, or zero if the qualifier takes no value.
    pub(super) value: u32,
    pub(super) span: Span,
}

/// The layout qualifiers of one declaration. Of those that override one another, only the last is here.
#[derive(Default)]
pub(super) struct WrittenLayout {
    pub(super) items: Vec<LayoutItem>,
}

impl WrittenLayout {
    pub(super) fn find(&self, meaning: LayoutMeaning) -> Option<LayoutItem> {
        self.items.iter().copied().find(|item| item.meaning == meaning)
    }

    /// The value of a qualifier such as `location`, if it is written.
    pub(super) fn number(&self, key: LayoutKey) -> Option<Declared<u32>> {
        self.find(LayoutMeaning::Number(key)).map(|item| Declared { value: item.value, span: item.span })
    }

    /// These qualifiers on top of inherited ones.
    pub(super) fn on_top_of(&self, mut layout: Layout) -> Layout {
        for &LayoutItem { name, meaning, value, .. } in &self.items {
            match meaning {
                LayoutMeaning::Number(LayoutKey::Location) => layout.location = Some(value),
                LayoutMeaning::Number(LayoutKey::Component) => layout.component = Some(value),
                LayoutMeaning::Number(LayoutKey::Index) => layout.index = Some(value),
                LayoutMeaning::Number(LayoutKey::Binding) => layout.binding = Some(value),
                LayoutMeaning::Number(LayoutKey::Set) => layout.set = Some(value),
                LayoutMeaning::Number(LayoutKey::Offset) => layout.offset = Some(value),
                LayoutMeaning::Number(LayoutKey::Align) => layout.align = Some(value),
                LayoutMeaning::Number(LayoutKey::InputAttachmentIndex) => layout.input_attachment_index = Some(value),
                LayoutMeaning::Number(LayoutKey::ConstantId) => layout.constant_id = Some(value),
                LayoutMeaning::Number(LayoutKey::Stream) => layout.stream = value,
                LayoutMeaning::Number(LayoutKey::XfbBuffer) => layout.xfb_buffer = value,
                LayoutMeaning::Number(LayoutKey::XfbOffset) => layout.xfb_offset = Some(value),
                LayoutMeaning::Packing(packing) => layout.packing = Some(packing),
                LayoutMeaning::RowMajor(row_major) => layout.row_major = row_major,
                LayoutMeaning::PushConstant => layout.push_constant = true,
                LayoutMeaning::Format(_) => layout.format = Some(ImageFormat(name)),
                _ => {}
            }
        }
        layout
    }
}

/// Whether two qualifiers set the same thing.
fn set_same_thing(first: LayoutMeaning, second: LayoutMeaning) -> bool {
    match (first, second) {
        (LayoutMeaning::Number(first), LayoutMeaning::Number(second)) => first == second,
        _ => discriminant(&first) == discriminant(&second),
    }
}

/// What a message calls a declaration, such as "a member of an `out` block".
fn describe_site(form: DeclarationForm, storage: Storage) -> String {
    let (article, keyword) = match storage {
        Storage::In => ("an", "in"),
        Storage::Out => ("an", "out"),
        Storage::Uniform => ("a", "uniform"),
        Storage::Buffer => ("a", "buffer"),
        Storage::Shared => ("a", "shared"),
        _ if form == DeclarationForm::Function => return "a function".to_owned(),
        _ => return "a variable that is not part of an interface".to_owned(),
    };
    match form {
        DeclarationForm::Defaults => format!("`{keyword}` alone"),
        DeclarationForm::Block => format!("{article} `{keyword}` block"),
        DeclarationForm::Member => format!("a member of {article} `{keyword}` block"),
        DeclarationForm::Variable | DeclarationForm::Function => format!("{article} `{keyword}` variable"),
    }
}

impl Checker<'_> {
    /// Checks the layout qualifiers of a declaration of this form and storage.
    pub(super) fn layout(
        &mut self,
        written: &WrittenQualifiers<'_>,
        form: DeclarationForm,
        storage: Storage,
    ) -> Checked<WrittenLayout> {
        let mut layout = WrittenLayout::default();
        for qualifier in &written.layout {
            let item = self.layout_item(qualifier, form, storage)?;
            if let Some(position) =
                layout.items.iter().position(|earlier| set_same_thing(earlier.meaning, item.meaning))
            {
                self.check_override(layout.items.remove(position), item)?;
            }
            layout.items.push(item);
        }
        Ok(layout)
    }

    /// Checks that a qualifier may replace an earlier one of the same declaration.
    fn check_override(&mut self, earlier: LayoutItem, later: LayoutItem) -> Checked {
        match later.meaning {
            LayoutMeaning::Packing(_)
            | LayoutMeaning::RowMajor(_)
            | LayoutMeaning::Number(LayoutKey::Binding | LayoutKey::Offset) => Ok(()),
            _ if earlier.name == later.name => self.require(REPEATED_LAYOUT_NAMES, later.span),
            _ => Err(fault!(Layout, later.span, "`{}` contradicts `{}`", later.name, earlier.name)),
        }
    }

    fn layout_item(
        &mut self,
        qualifier: &LayoutQualifier,
        form: DeclarationForm,
        storage: Storage,
    ) -> Checked<LayoutItem> {
        let (name, row) = self.layout_row(&qualifier.name, form, storage)?;
        let span = qualifier.value.as_ref().map_or(qualifier.name.span, |value| qualifier.name.span.to(value.span));
        self.warn_of_extension(row.presence, span);
        let value = match (row.meaning, &qualifier.value) {
            (LayoutMeaning::Number(key), Some(value)) => self.layout_value(name, key, value)?,
            (LayoutMeaning::Number(_), None) => bail!(Layout, span, "`{name}` needs a value, as in `{name} = 1`"),
            (_, Some(_)) => bail!(Layout, span, "`{name}` takes no value"),
            (_, None) => 0,
        };
        Ok(LayoutItem { name, meaning: row.meaning, value, span })
    }

    /// The table's row for a qualifier on this kind of declaration, with its name as the table spells it. Only ES minds
    /// the case.
    fn layout_row(
        &self,
        name: &Identifier,
        form: DeclarationForm,
        storage: Storage,
    ) -> Checked<(&'static str, &'static LayoutRow)> {
        let Identifier { name, span } = name;
        let is_named =
            |known: &&str| if self.language.is_es() { **known == **name } else { known.eq_ignore_ascii_case(name) };
        let rows_with_name = || ROWS.iter().filter_map(|row| Some((row.names.iter().copied().find(is_named)?, row)));
        let rows_for_site =
            || rows_with_name().filter(|(_, row)| row.forms.contains(&form) && row.storages.contains(&storage));
        if let Some(found) = rows_for_site().find(|(_, row)| self.is_present(row.presence)) {
            return Ok(found);
        }
        let fault: Fault = if let Some(advice) = self.nearest_advice(rows_for_site().map(|(_, row)| row.presence)) {
            fault!(Unavailable, *span, "`{name}` is not available on {} here", describe_site(form, storage))
                .with_help(advice)
        } else if rows_with_name().next().is_some() {
            fault!(Layout, *span, "`{name}` cannot qualify {}", describe_site(form, storage))
        } else {
            let known = ROWS.iter().flat_map(|row| row.names).copied();
            fault!(Layout, *span, "`{name}` is not a layout qualifier").with_near_name(name, known)
        };
        Err(fault)
    }

    fn layout_value(&mut self, name: &str, key: LayoutKey, value: &ast::Expression) -> Checked<u32> {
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
        ensure!(key != LayoutKey::Align || number.is_power_of_two(), Layout, span, "`align` must be a power of two");
        Ok(number)
    }
}
