//! Signing in, from having no OAuth client to the tree of one's own accounts.

use super::App;
use crate::{
    auth::{Client, Login, SignIns, client_steps},
    engine::{Engine, sources},
    error::{Error, Result},
    source::Registration,
    system::{desktop, job::blocking},
    tui::{
        dialog::{self, SignInStep},
        panes::Pane,
        reply::Reply,
        tasks::Slot,
        terminal::Request,
    },
};

impl App {
    pub(super) fn sign_in(&mut self, step: SignInStep) {
        match step {
            SignInStep::ChooseClient => self.choose_client(),
            SignInStep::Guide(index) => {
                self.send_to(client_steps::STEPS[index].link);
                self.dialogs.open(dialog::sign_in::guide(index));
            }
            SignInStep::ClientIn(file) => self.ask_for_consent(Client::read(&file)),
            SignInStep::EarlierClient => self.recall_client(),
            SignInStep::Redirect(address) => {
                if let Some(redirects) = self.redirects.take() {
                    // The sign-in may have ended already, and has then said how.
                    let _ = redirects.send(address);
                }
            }
        }
    }

    fn sign_ins(&self) -> Result<SignIns> {
        Ok(self.setup.sign_ins(&*self.setup.http()?))
    }

    pub(super) fn choose_client(&mut self) {
        let has_earlier = self.sign_ins().and_then(|sign_ins| sign_ins.all()).is_ok_and(|all| !all.is_empty());
        self.dialogs.open(dialog::sign_in::client(has_earlier, &client_steps::downloaded()));
    }

    /// A task, since the keyring may prompt.
    fn recall_client(&mut self) {
        let sign_ins = self.sign_ins();
        let lost = || Error::denied("the last sign-in's client cannot be read").advise("Choose its file instead.");
        self.scene.tasks.start(Slot::Dialog, |job, _| {
            blocking(move || Reply::Client(sign_ins.and_then(|sign_ins| sign_ins.known_client(&job).ok_or_else(lost))))
        });
    }

    fn send_to(&mut self, link: &str) {
        desktop::browse(link);
        self.requests.push(Request::Copy(link.to_owned()));
    }

    pub(super) fn ask_for_consent(&mut self, client: Result<Client>) {
        if let Err(error) = client.and_then(|client| self.start_login(client)) {
            self.status.complain(error);
        }
    }

    fn start_login(&mut self, client: Client) -> Result<()> {
        let login = Login::begin(self.setup.http()?, client, self.source_for_sign_in().scope)?;
        let (sign_ins, name) = (self.sign_ins()?, self.setup.sign_in.clone());
        self.send_to(login.link.as_str());
        self.dialogs.open(dialog::sign_in::consent(&login));
        let (redirects, pasted) = tokio::sync::mpsc::unbounded_channel();
        self.redirects = Some(redirects);
        self.scene.tasks.start(Slot::SignIn, |job, _| async move {
            Reply::SignedIn(login.finish(pasted, sign_ins, name, job).await)
        });
        Ok(())
    }

    /// `outcome` says where the sign-in was kept.
    pub(super) fn end_sign_in(&mut self, outcome: Result<String>) {
        self.dialogs.close_all();
        let outcome = outcome.and_then(|said| self.greet().map(|()| said));
        self.status.tell(outcome);
    }

    /// Starts on Google with nothing chosen, since the last visit may have been another account's.
    fn greet(&mut self) -> Result<()> {
        self.is_signed_in = true;
        self.adopt(Engine::new(self.source_for_sign_in(), &self.setup)?, None);
        self.panes.focus_on(Pane::Tree);
        Ok(())
    }

    /// The source in use, if it needs more of a sign-in than the usual one does.
    fn source_for_sign_in(&self) -> &'static Registration {
        let current = sources::named(self.scene.session.abilities().name);
        current.filter(|source| source.scope != sources::USUAL.scope).unwrap_or(sources::USUAL)
    }
}
