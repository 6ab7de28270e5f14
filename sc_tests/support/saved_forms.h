#pragma once

#include <cctype>
#include <string>
#include <utility>
#include <vector>

namespace flashvp::test {

/// ASCII text that ends in a newline, as various editors and people would save it. Each form has a name.
/// `comment` starts a comment in the file's language.
inline std::vector<std::pair<std::string, std::string>> saved_forms(const std::string& text,
                                                                    const std::string& comment) {
    const auto replaced = [&text](char old_letter, const std::string& replacement) {
        std::string result;
        for (const char letter : text) {
            result += letter == old_letter ? replacement : std::string(1, letter);
        }
        return result;
    };
    std::string little;
    std::string big;
    for (const char letter : replaced('\n', "\r\n")) {
        little += {letter, '\0'};
        big += {'\0', letter};
    }
    std::string other_case;
    for (const unsigned char letter : text) {
        other_case +=
            static_cast<char>(std::isupper(letter) != 0 ? std::tolower(letter) : std::toupper(letter));
    }
    return {{"BOM", "\xef\xbb\xbf" + text},
            {"CRLF", replaced('\n', "\r\n")},
            {"CR", replaced('\n', "\r")},
            {"UTF-16LE", "\xff\xfe" + little},
            {"UTF-16BE", "\xfe\xff" + big},
            {"UTF-16LE without a BOM", little},
            {"Latin-1 comment", comment + " caf\xe9, 5 \xb5s\n" + text},
            {"tabs", "\t" + replaced(' ', "\t")},
            {"trailing blanks", replaced('\n', " \t\n\n")},
            {"no final newline", text.substr(0, text.size() - 1)},
            {"other case", other_case}};
}

}  // namespace flashvp::test
