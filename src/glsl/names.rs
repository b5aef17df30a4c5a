//! The names that tutorials and engines give to a mesh's attributes.

use crate::mesh::{COLOR, NORMAL, POSITION, TANGENT, TEXCOORD};

/// Each standard attribute with its spellings, which are in lower case and without underscores.
const SPELLINGS: [(&str, &[&str]); 5] = [
    (POSITION, &["position", "pos", "vertex", "positionmodelspace"]),
    (NORMAL, &["normal", "norm", "nor", "nrm", "normalmodelspace"]),
    (TEXCOORD, &["texcoord", "texcoords", "texturecoord", "texturecoords", "uv", "st", "tex"]),
    (COLOR, &["color", "colour", "col"]),
    (TANGENT, &["tangent"]),
];

/// What may stand before a spelling, once or twice: `aVertexPosition`, `v_worldPos`.
const PREFIXES: [&str; 15] =
    ["", "a", "i", "in", "v", "f", "vs", "out", "our", "attr", "vert", "vertex", "frag", "world", "softshade"];

/// The standard attribute that a vertex input or a varying is named after.
pub(crate) fn standard_attribute(written: &str) -> Option<&'static str> {
    let name = written.to_ascii_lowercase().replace('_', "");
    let name = name.strip_suffix('0').unwrap_or(&name);
    // Prefixes and `st` also make up ordinary words, such as `inst` and `fast`.
    let is_meant = |spelling: &str| spelling != "st" || ends_in_word(written.trim_end_matches(['0', '_']), spelling);
    let spells = |spelling: &&str| name.strip_suffix(spelling).is_some_and(is_made_of_prefixes) && is_meant(spelling);
    SPELLINGS.iter().find(|(_, spellings)| spellings.iter().any(spells)).map(|(attribute, _)| *attribute)
}

/// Whether a text is nothing, one of the [`PREFIXES`], or two of them.
fn is_made_of_prefixes(text: &str) -> bool {
    PREFIXES.iter().filter_map(|first| text.strip_prefix(first)).any(|second| PREFIXES.contains(&second))
}

/// Whether an underscore or a change to upper case sets this ending apart, if anything is before it.
fn ends_in_word(name: &str, word: &str) -> bool {
    match name.as_bytes().split_at(name.len().saturating_sub(word.len())) {
        ([.., before], [first, ..]) => *before == b'_' || before.is_ascii_lowercase() && first.is_ascii_uppercase(),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_known_and_others_are_not() {
        let names = ["aPos", "aVertexNormal", "in_uv0", "ourColor", "a_tangent", "aInstancePos", "a_texcoord1", "cost"];
        let meant = [Some(POSITION), Some(NORMAL), Some(TEXCOORD), Some(COLOR), Some(TANGENT), None, None, None];
        assert_eq!(names.map(standard_attribute), meant);
    }

    #[test]
    fn st_counts_only_as_a_word_of_its_own() {
        assert_eq!(["st", "a_st", "inST", "vSt0", "IN_ST_0"].map(standard_attribute), [Some(TEXCOORD); 5]);
        assert_eq!(["inst", "aInst", "a_inst", "INST", "fast"].map(standard_attribute), [None; 5]);
    }
}
