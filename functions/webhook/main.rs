//! The `webhook` Lambda function.

use aws_lambda_events::sqs::SqsEvent;
use lambda_runtime::{LambdaEvent, service_fn};
use restage_functions::webhook::Courier;
use restage_shared::lambda;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), lambda::Error> {
    let courier = Courier::new(lambda::start()?)?;
    lambda_runtime::run(service_fn(async |event: LambdaEvent<SqsEvent>| {
        Ok::<_, lambda::Error>(courier.handle(event.payload).await)
    }))
    .await
}
