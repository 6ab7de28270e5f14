#pragma once

#include "campaign/campaign.h"
#include "cli/command.h"

namespace flashvp {

/// --out, --jobs, --shard and --merge, which every subcommand that runs a campaign takes.
void declare_campaign_arguments(Arguments& arguments, CampaignOptions& options);

}  // namespace flashvp
