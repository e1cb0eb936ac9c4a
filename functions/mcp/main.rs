//! The `mcp` Lambda function.

use restage_shared::lambda;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), lambda::Error> {
    lambda::serve_routes(restage_functions::mcp::ROUTES).await
}
