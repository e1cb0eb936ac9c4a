//! The `processor` Lambda function.

use aws_lambda_events::sqs::SqsEvent;
use lambda_runtime::{LambdaEvent, service_fn};
use restage_functions::processor::{Decoder, Processor, Weights, decode_if_asked};
use restage_shared::lambda;

// A panic in pixel work must fail its one job, and that takes unwinding.
#[cfg(panic = "abort")]
compile_error!("build the processor with panic=unwind; with cargo-lambda, pass --disable-optimizations");

fn main() -> Result<(), lambda::Error> {
    decode_if_asked();
    serve()
}

#[tokio::main(flavor = "current_thread")]
async fn serve() -> Result<(), lambda::Error> {
    let app = lambda::start()?;
    let weights = app.env.get(Weights::FOLDER_SETTING).map(|folder| Weights::in_folder(folder.as_ref()));
    let processor = Processor::new(app.clone(), Decoder::default(), weights.unwrap_or_default())?;
    // No job depends on it, and the next start tries again.
    if let Err(error) = processor.record_review(&app.table).await {
        tracing::warn!(%error, "the review in use was not recorded");
    }
    lambda_runtime::run(service_fn(async |event: LambdaEvent<SqsEvent>| {
        Ok::<_, lambda::Error>(processor.handle(event.payload, lambda::deadline(&event.context)).await)
    }))
    .await
}
