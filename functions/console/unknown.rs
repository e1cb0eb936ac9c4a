//! Answering unknown paths and methods in our own error envelope, which the gateway cannot do.

use http::Method;
use restage_shared::api::{Access, ApiError, ErrorCode, Pattern, Reply, Request, Route, reply};

pub const FALLBACK: Route = Route {
    key: "$default",
    id: "unknownRoute",
    access: Access::Public(|_, request| Box::pin(refuse(request))),
    describe: None,
};

async fn refuse(request: &Request) -> Reply {
    if let page @ ("/console" | "/docs") = request.path.trim_end_matches('/')
        && request.method == Method::GET
    {
        return Ok(super::assets::redirect(page));
    }
    let fitting = crate::all_routes()
        .map(Route::pattern)
        .filter(|pattern| !pattern.is_default() && pattern.parameter_in(&request.path).is_some());
    let mut methods: Vec<_> = fitting.map(Pattern::method).collect();
    methods.sort_unstable();
    methods.dedup();
    if methods.is_empty() {
        return Err(ApiError::new(ErrorCode::NotFound, "There is no such route. They are listed at /openapi.json."));
    }
    let allowed = methods.join(", ");
    let mut response =
        reply::error(&ApiError::new(ErrorCode::MethodNotAllowed, format!("This path takes {allowed}.")), &request.id);
    reply::set_header(&mut response, "allow", allowed);
    Ok(response)
}
