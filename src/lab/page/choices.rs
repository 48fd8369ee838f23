//! What the user has chosen in the page's two menus: the tie rule, and the edition of the zap file.

use serde::Deserialize;
use ts_rs::TS;

use super::from_json;
use crate::huffman::Ties;
use crate::value::{Format, Result};

/// How to build a tree and write its file.
#[derive(Clone, Copy, Default, Deserialize, TS)]
pub struct Choices {
    ties: TieRule,
    edition: ZapEdition,
}

/// How to choose among trees of equal weight. Links hold these names, so none may change.
#[derive(Clone, Copy, Default, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub(super) enum TieRule {
    #[default]
    Stable,
    Reference,
    Llvm,
    Newest,
}

/// Which year's zap file to write. Links hold these names too.
#[derive(Clone, Copy, Default, Deserialize, TS)]
pub(super) enum ZapEdition {
    #[default]
    #[serde(rename = "zap")]
    Current,
    #[serde(rename = "zap-2022")]
    Of2022,
}

impl Choices {
    /// Reads the JSON that the page sends.
    pub fn parse(json: &str) -> Result<Self> {
        from_json(json)
    }

    pub(super) fn ties(self) -> Ties {
        match self.ties {
            TieRule::Stable => Ties::Stable,
            TieRule::Reference => Ties::Reference,
            TieRule::Llvm => Ties::Llvm,
            TieRule::Newest => Ties::Newest,
        }
    }

    pub(super) fn format(self) -> Format {
        match self.edition {
            ZapEdition::Current => Format::Zap,
            ZapEdition::Of2022 => Format::Zap2022,
        }
    }
}
