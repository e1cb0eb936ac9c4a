//! One adapter for each vendor.

pub mod bedrock;
mod bfl;
mod fal;
pub mod gemini;
mod luma;
pub mod openai;

use restage_shared::model::provider::ProviderName;

use super::adapter::Adapter;
use super::endpoint::Vendor;

pub fn adapter(name: ProviderName) -> (&'static Vendor, &'static dyn Adapter) {
    match name {
        ProviderName::OpenAi => (&openai::VENDOR, &openai::OpenAi),
        ProviderName::Gemini => (&gemini::VENDOR, &gemini::Gemini),
        ProviderName::Bfl => (&bfl::VENDOR, &bfl::Bfl),
        ProviderName::Fal => (&fal::VENDOR, &fal::Fal),
        ProviderName::Luma => (&luma::VENDOR, &luma::Luma),
        ProviderName::Bedrock => (&bedrock::VENDOR, &bedrock::Bedrock),
    }
}
