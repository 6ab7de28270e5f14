#include <flashvp/core/part.h>

#include "support/errors.h"
#include "support/files.h"
#include "support/saved_forms.h"

namespace flashvp::test {
namespace {

TEST(PartFile, EveryBuiltInPartLoadsByItsName) {
    EXPECT_GE(Part::builtin_names().size(), 24U);
    for (const std::string& name : Part::builtin_names()) {
        EXPECT_EQ(Part::load(name).name(), name);
    }
    EXPECT_EQ(Part::load("AT25DQ321").size(), 4U << 20);
    EXPECT_TRUE(fails_with([] { Part::load("at25dq32"); }, "the nearest is 'at25dq321'"));
}

TEST(PartFile, ExtendsAnotherFileHoweverItWasSaved) {
    const TempDir dir;
    dir.write("base.toml", "extends = 'W25Q128JV'\n");
    dir.write("BASE.TOML", "extends = 'W25Q128JV'\n");
    for (const auto& [form, bytes] : saved_forms("extends = 'base.toml'\nsize = '8 MiB'\n", "#")) {
        const Part part = Part::load(dir.write("mine.toml", bytes));
        EXPECT_EQ(part.name(), "mine") << form;
        EXPECT_EQ(part.size(), 8U << 20) << form;
    }
}

TEST(PartFile, ErrorsNameTheKey) {
    const TempDir dir;
    const std::vector<std::pair<std::string, std::string>> cases{
        {"extends = 'w25q128'", "p.toml:1: extends: unknown part 'w25q128'; the nearest is 'w25q128jv'"},
        {"extends = 'p.toml'", "in a circle"},
        {"extends = 'none.toml'", "there is no part file"},
        {"extends = 'w25q128jv'\nsiez = 1", "p.toml:2: unknown key 'siez'; the nearest is 'size'"},
        {"extends = 'w25q128jv'\nsize = '1024GiB'", "p.toml:2: size: 1024 GiB is not a power of two from"},
        {"size = '1MiB'", "the key 'interface' is missing"},
    };
    for (const auto& entry : cases) {
        EXPECT_TRUE(fails_with([&] { Part::load(dir.write("p.toml", entry.first)); }, entry.second));
    }
}

}  // namespace
}  // namespace flashvp::test
