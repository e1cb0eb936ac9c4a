//! Sign-up's two emails, sent through SES. Nothing that the requester typed is in their text.

use aws_sdk_sesv2::Client;
use aws_sdk_sesv2::error::BuildError;
use aws_sdk_sesv2::types::{Body, Content, Destination, EmailContent, Message};
use restage_shared::{App, StoreError};

const NOT_YOU: &str = "If you did not ask for this, you can ignore it.";

/// With no code, the email says that the address has an account already.
pub async fn send(app: &App, from: &str, to: &str, code: Option<&str>) -> Result<(), StoreError> {
    let content = match code {
        Some(code) => {
            content("Your Restage code", format!("Your code is {code}. It works once, for 15 minutes.\n\n{NOT_YOU}"))
        }
        None => {
            let text = "This address has a Restage account already. If you have lost its keys, ask the operator of \
                the service.";
            content("Your Restage account", format!("{text}\n\n{NOT_YOU}"))
        }
    };
    let email = Client::new(&app.aws.config_for("SESV2"))
        .send_email()
        .from_email_address(from)
        .destination(Destination::builder().to_addresses(to).build())
        .content(content.map_err(|error| StoreError::call("SendEmail", error))?);
    email.send().await.map(drop).map_err(|error| StoreError::call("SendEmail", error))
}

fn content(subject: &str, text: String) -> Result<EmailContent, BuildError> {
    let body = Body::builder().text(Content::builder().data(text).build()?).build();
    let message = Message::builder().subject(Content::builder().data(subject).build()?).body(body).build();
    Ok(EmailContent::builder().simple(message).build())
}
