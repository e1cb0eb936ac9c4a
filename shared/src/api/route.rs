//! A route: where it is, who may call it, its handler, and its entry in the OpenAPI document.

use futures_util::future::BoxFuture;

use super::{Call, Operation, Reply, Request, Target};
use crate::App;
use crate::model::key::Scope;
use crate::model::org_settings::RateLimit;

pub struct Route {
    /// The gateway's route key, as in `template.yaml`: `GET /api/v1/generations/{job_id}`.
    pub key: &'static str,
    /// The OpenAPI `operationId`. It also scopes idempotency keys, so it can never change.
    pub id: &'static str,
    pub access: Access,
    /// `None` for pages, which are not part of the API.
    pub describe: Option<fn(Operation) -> Operation>,
}

pub type Handler = for<'a> fn(&'a Call<'a>) -> BoxFuture<'a, Reply>;

pub enum Access {
    Public(for<'a> fn(&'a App, &'a Request) -> BoxFuture<'a, Reply>),
    Key { scope: Scope, rate: Rate, effect: Effect, handler: Handler },
}

impl Access {
    /// A read, with a rate bucket of its own as large as that of get.
    pub const fn reading(scope: Scope, handler: Handler) -> Self {
        Self::Key { scope, rate: Rate::Like(RateLimit::Get), effect: Effect::Reads, handler }
    }

    /// Asking for a preview. The routes that do so share one rate bucket.
    pub const fn previewing(handler: Handler) -> Self {
        Self::Key { scope: Scope::JobsWrite, rate: Rate::Of(RateLimit::Preview), effect: Effect::Reads, handler }
    }

    /// A change, with a rate bucket of its own as large as that of create.
    pub const fn changing(scope: Scope, target: Target, handler: Handler) -> Self {
        Self::Key { scope, rate: Rate::Like(RateLimit::Create), effect: Effect::Changes(target), handler }
    }
}

/// What a handler does to stored data, which decides how the pipeline runs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing that lasts. It runs while the rate limit is being charged.
    Reads,
    /// Makes work whose id follows from the required `Idempotency-Key`. It too runs beside the charge, and must
    /// await [`Call::charged`] before it writes to the table.
    Submits,
    /// Anything else. It writes through [`Call::commit`], which honours an optional `Idempotency-Key`, and it is
    /// run again if that loses a race.
    Changes(Target),
}

#[derive(Clone, Copy, Debug)]
pub enum Rate {
    /// The bucket that the limit is named for.
    Of(RateLimit),
    /// A bucket of the route's own, as large as the limit.
    Like(RateLimit),
}

impl Rate {
    pub fn limit(self) -> RateLimit {
        let (Self::Of(limit) | Self::Like(limit)) = self;
        limit
    }
}

impl Route {
    pub fn pattern(&self) -> Pattern<'static> {
        Pattern(self.key)
    }

    pub(super) fn target(&self) -> Option<Target> {
        match self.access {
            Access::Key { effect: Effect::Changes(target), .. } => Some(target),
            _ => None,
        }
    }
}

/// A route key, matched as the gateway matches it. Ours have at most one parameter.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'k>(pub &'k str);

impl<'k> Pattern<'k> {
    pub fn method(self) -> &'k str {
        self.0.split_once(' ').map_or(self.0, |(method, _)| method)
    }

    pub fn path(self) -> &'k str {
        self.0.split_once(' ').map_or(self.0, |(_, path)| path)
    }

    /// `$default` takes every request that no other route does.
    pub fn is_default(self) -> bool {
        self.0 == "$default"
    }

    /// If the path fits, the segment that stood for the `{parameter}`; empty if there is none. A `{parameter+}` stands
    /// for one or more segments.
    pub fn parameter_in(self, path: &str) -> Option<&str> {
        let Some((before, rest)) = self.path().split_once('{') else {
            return (self.path() == path || self.is_default()).then_some("");
        };
        let (name, after) = rest.split_once('}')?;
        let parameter = path.strip_prefix(before)?.strip_suffix(after)?;
        let fits = !parameter.split('/').any(str::is_empty) && (name.ends_with('+') || !parameter.contains('/'));
        fits.then_some(parameter)
    }

    /// The best fit and its parameter: a literal path comes before one with a parameter, and `$default` last.
    pub fn choose<'p, T>(
        routes: impl IntoIterator<Item = (Self, T)>,
        method: &str,
        path: &'p str,
    ) -> Option<(T, &'p str)> {
        let candidates = routes.into_iter().filter(|(pattern, _)| pattern.method() == method || pattern.is_default());
        let fitting = candidates.filter_map(|(pattern, route)| Some((pattern, route, pattern.parameter_in(path)?)));
        let best = fitting.min_by_key(|(pattern, _, parameter)| (pattern.is_default(), !parameter.is_empty()));
        best.map(|(_, route, parameter)| (route, parameter))
    }
}
