//! `account`: what an organization manages for itself: keys, webhooks, style profiles, its request log, and sign-up.

mod keys;
mod providers;
mod requests;
mod review;
mod signup;
mod style_profiles;
mod webhooks;

use restage_shared::api::Route;

use self::webhooks::{deliveries, endpoints, settings};

pub static ROUTES: &[Route] = &[
    style_profiles::CREATE,
    style_profiles::LIST,
    style_profiles::GET,
    style_profiles::UPDATE,
    style_profiles::DELETE,
    style_profiles::VERSIONS,
    keys::CREATE,
    keys::LIST,
    keys::ROTATE,
    keys::REVOKE,
    endpoints::CREATE,
    endpoints::LIST,
    endpoints::GET,
    endpoints::UPDATE,
    endpoints::DELETE,
    endpoints::TEST,
    settings::GET,
    settings::UPDATE,
    settings::ROTATE_SECRET,
    deliveries::LIST,
    deliveries::GET,
    deliveries::REDELIVER,
    signup::ENSURE,
    signup::ACTIVATE,
    requests::LIST,
    providers::LIST,
    review::GET,
];
