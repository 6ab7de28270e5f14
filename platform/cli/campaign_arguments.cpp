#include "cli/campaign_arguments.h"

namespace flashvp {

void declare_campaign_arguments(Arguments& arguments, CampaignOptions& options) {
    arguments
        .option("--out", "DIR", options.out,
                "Where results.csv and report.html go; unfinished work there is resumed")
        .required();
    arguments.integer("--jobs", options.jobs, "Simulations at a time (default: one for each core)", 1,
                      CampaignOptions::max_jobs);
    arguments.option(
        "--shard", "K/N", [&options](const std::string& text) { options.shard = Shard::parse(text); },
        "Run only the Kth of N shares of the work; K starts at 1");
    arguments.option("--merge", "DIR", options.merge,
                     "Run nothing, and gather the results of the shards in these directories");
}

}  // namespace flashvp
