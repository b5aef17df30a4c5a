//! Reads `extensions.txt`.

/// A set of APIs, with the bits of the library's own `Apis`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Apis(pub u8);

impl Apis {
    pub(crate) const COMPATIBILITY: Apis = Apis(0b00_0001);
    pub(crate) const CORE: Apis = Apis(0b00_0010);
    pub(crate) const DESKTOP: Apis = Apis(0b00_0011);
    pub(crate) const ES: Apis = Apis(0b11_1100);

    /// A version of ES, such as `3.1`, and all after it.
    pub(crate) fn es_from(version: &str) -> Option<Apis> {
        let position = ["2.0", "3.0", "3.1", "3.2"].iter().position(|known| *known == version)?;
        Some(Apis(Apis::ES.0 << position & Apis::ES.0))
    }

    pub(crate) fn or(self, other: Apis) -> Apis {
        Apis(self.0 | other.0)
    }

    pub(crate) fn and(self, other: Apis) -> Apis {
        Apis(self.0 & other.0)
    }

    pub(crate) fn without(self, other: Apis) -> Apis {
        Apis(self.0 & !other.0)
    }
}

/// An extension that some contexts have.
pub(crate) struct Extension {
    /// With its `GL_`.
    pub name: String,
    pub apis: Apis,
}

pub(crate) fn parse(text: &str) -> Result<Vec<Extension>, String> {
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| parse_line(line).ok_or_else(|| format!("extensions.txt cannot have the line `{line}`"))).collect()
}

fn parse_line(line: &str) -> Option<Extension> {
    let [name, desktop, es] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let desktop = match desktop {
        "all" => Apis::DESKTOP,
        "-" => Apis::default(),
        _ => return None,
    };
    let es = if es == "-" { Apis::default() } else { Apis::es_from(es)? };
    Some(Extension { name: format!("GL_{name}"), apis: desktop.or(es) })
}
