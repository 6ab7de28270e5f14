#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <cstddef>
#include <string>

namespace flashvp::test {

/// Checks a RapidCheck property with a fixed seed, so that every run tries the same cases.
template <typename Property>
void check_property(const std::string& subject, int cases, Property property) {
    rc::detail::TestParams parameters;
    parameters.seed = 29;
    parameters.maxSuccess = cases;
    rc::detail::TestListenerAdapter quiet;
    const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters, quiet);
    EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << subject << '\n' << result;
}

inline std::size_t any_below(std::size_t end) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::size_t>(0, end));
}

}  // namespace flashvp::test
