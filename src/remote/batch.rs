//! Several reports in one call. Each is cached as if it had been asked alone, so it does not matter how it came.

use futures_util::future::join_all;

use super::{
    connection::{Call, Fetched, Remote},
    paging::Page,
};
use crate::{
    error::{Error, Result},
    system::job::{Job, blocking},
};

/// How a protocol sends several reports at once.
pub trait Batching: Sync {
    /// The most reports in one call.
    const MOST: usize;

    fn wrap(&self, calls: &[&Call]) -> Call;

    /// A page for each report, in their order.
    fn unwrap(body: &[u8]) -> Result<Vec<Page>>;
}

impl Remote {
    /// The reply to each of `calls`. Those that the cache lacks go in as few batches as can hold them.
    pub async fn pages<B: Batching>(&self, calls: &[Call], batching: &B, job: &Job) -> Vec<Result<Page>> {
        let recalled = join_all(calls.iter().map(|call| self.recall::<Page>(call, job))).await;
        let lacking: Vec<&Call> =
            calls.iter().zip(&recalled).filter(|(_, page)| matches!(page, Ok(None))).map(|(call, _)| call).collect();
        // The batches are of about one size.
        let batches = lacking.len().div_ceil(B::MOST).max(1);
        let size = lacking.len().div_ceil(batches).max(1);
        let send = async |calls: &[&Call]| match self.batch(calls, batching, job).await {
            Ok(pages) => pages.into_iter().map(Ok).collect(),
            Err(error) => vec![error; calls.len()].into_iter().map(Err).collect::<Vec<_>>(),
        };
        let mut sent = join_all(lacking.chunks(size).map(send)).await.into_iter().flatten();
        let reply = |recalled: Result<Option<Fetched<Page>>>| recalled.transpose().or_else(|| sent.next());
        recalled.into_iter().filter_map(reply).map(|page| page.map(Fetched::into_page)).collect()
    }

    async fn batch<B: Batching>(&self, calls: &[&Call], batching: &B, job: &Job) -> Result<Vec<Fetched<Page>>> {
        let keepers = calls.iter().map(|call| self.keeper(call)).collect::<Result<Vec<_>>>()?;
        let body: Vec<u8> = self.send(&batching.wrap(calls), calls.len(), job).await?;
        let unwrap = B::unwrap as fn(&[u8]) -> Result<Vec<Page>>;
        blocking(move || {
            let pages = unwrap(&body).map_err(Self::unreadable)?;
            if pages.len() != keepers.len() {
                let cause = format!("it has {} reports, and {} were asked for", pages.len(), keepers.len());
                return Err(Self::unreadable(Error::other(cause)));
            }
            Ok(keepers.into_iter().zip(pages).map(|(keeper, page)| keeper.keep(page)).collect())
        })
        .await
    }
}
