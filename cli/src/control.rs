//! `tqs pause`, `tqs resume` and `tqs stop`.

use tqs_proto::{PauseRequest, ResumeRequest, StopRequest};
use tqs_server::snapshot::Summary;

use crate::connection_flags::ConnectionFlags;
use crate::{Verdict, block_on, terminal};

pub enum Order {
    Pause,
    Resume,
    Stop,
}

pub fn run(flags: &ConnectionFlags, order: Order) -> anyhow::Result<Verdict> {
    block_on(async {
        let client = flags.client()?;
        let mut campaign = client.campaign();
        let answer = match order {
            Order::Pause => flags.promptly(campaign.pause(PauseRequest {})).await?,
            Order::Resume => flags.promptly(campaign.resume(ResumeRequest {})).await?,
            Order::Stop => flags.promptly(campaign.stop(StopRequest {})).await?,
        };
        let summary = Summary::from(answer.map_err(|status| client.explain(&status))?.into_inner());
        terminal::print(&format!("The campaign is {}.\n", summary.state.name()))?;
        Ok(Verdict::NothingNew)
    })
}
