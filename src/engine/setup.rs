//! Making an engine for a source, from the configuration, the environment and the global flags.

use std::{sync::Arc, time::Duration};

use super::door::Engine;
use crate::{
    auth::{Authorizer, SignIns},
    config::Config,
    cost::Ledger,
    demo::Demo,
    error::{Error, Result},
    model::{Clock, SourceKind},
    remote::{Cache, Remote},
    source::{
        Source,
        file::Workbook,
        ga4::{self, Ga4},
        gdata::{self, Gdata},
        local::Local,
    },
    system::{
        home::{self, Home},
        net::{Endpoint, Http},
    },
};

/// What holds for a whole run of gander, whichever source is in use.
#[derive(Clone, Debug)]
pub struct Setup {
    pub home: Home,
    pub config: Config,
    pub clock: Clock,
    pub timeout: Duration,
    /// The sign-in that was asked for by name.
    pub sign_in: Option<String>,
}

impl Setup {
    pub fn http(&self, kind: SourceKind) -> Result<Arc<Http>> {
        let configured = self.config.gdata_endpoint.as_deref().filter(|_| kind == SourceKind::Gdata);
        let endpoint = match (home::variable("GANDER_ENDPOINT"), configured) {
            (Some(given), _) => Endpoint::parse(&given).map_err(|error| error.within("GANDER_ENDPOINT"))?,
            (None, Some(given)) => Endpoint::parse(given).map_err(|error| error.within("gdata_endpoint"))?,
            (None, None) => Endpoint::default(),
        };
        Ok(Arc::new(Http::new(endpoint, self.timeout)))
    }

    pub fn authorizer(&self, http: Arc<Http>) -> Authorizer {
        Authorizer::discover(&self.home, http, self.sign_in.as_deref())
    }

    pub fn sign_ins(&self, http: &Http) -> SignIns {
        SignIns::new(&self.home, &http.endpoint)
    }

    pub fn is_signed_in(&self) -> bool {
        self.http(SourceKind::Ga4).is_ok_and(|http| self.authorizer(http).identity().is_ok())
    }

    pub fn local(&self) -> Local {
        Local::new(self.home.data.join("local"))
    }

    pub fn demo(&self) -> Demo {
        Demo::new(&self.home, self.clock)
    }

    /// The demo's spend is made up too, and is kept apart from the user's.
    pub fn ledger(&self, kind: SourceKind) -> Ledger {
        if kind == SourceKind::Demo { self.demo().ledger() } else { Ledger::new(self.home.data.join("cost.sqlite")) }
    }

    pub fn engine(&self, kind: SourceKind) -> Result<Engine> {
        let remote = |dialect| {
            let http = self.http(kind)?;
            Ok::<_, Error>(Remote::new(http.clone(), self.authorizer(http), Cache::new(&self.home), dialect))
        };
        let source: Arc<dyn Source> = match kind {
            SourceKind::Ga4 => Arc::new(Ga4::new(remote(ga4::DIALECT)?, self.clock)),
            SourceKind::Gdata => Arc::new(Gdata::new(remote(gdata::DIALECT)?, self.clock)?),
            SourceKind::Local => Arc::new(self.local()),
            SourceKind::Demo => Arc::new(self.demo()),
            SourceKind::File => return Err(Error::input("a file is opened with `gander open FILE`")),
        };
        Ok(Engine { source, clock: self.clock, ledger: Some(self.ledger(kind)) })
    }

    pub fn engine_on(&self, file: Workbook) -> Engine {
        Engine { source: Arc::new(file), clock: self.clock, ledger: None }
    }
}
