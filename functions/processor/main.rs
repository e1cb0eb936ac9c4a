//! The `processor` Lambda function.

use aws_lambda_events::sqs::SqsEvent;
use lambda_runtime::{LambdaEvent, service_fn};
use restage_functions::processor::Processor;
use restage_shared::lambda;

// A decoder's panic must fail its one job, and that takes unwinding.
#[cfg(panic = "abort")]
compile_error!("build the processor with panic=unwind; with cargo-lambda, pass --disable-optimizations");

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), lambda::Error> {
    let processor = Processor::new(lambda::start()?)?;
    lambda_runtime::run(service_fn(async |event: LambdaEvent<SqsEvent>| {
        Ok::<_, lambda::Error>(processor.handle(event.payload, lambda::deadline(&event.context)).await)
    }))
    .await
}
