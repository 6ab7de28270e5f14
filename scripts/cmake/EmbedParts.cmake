# Run with -P. Writes OUTPUT, the C++ source that holds every part file in the folder PARTS.

file(GLOB names RELATIVE "${PARTS}" "${PARTS}/*.toml")
set(entries "")
foreach(name IN LISTS names)
    file(READ "${PARTS}/${name}" text)
    string(APPEND entries "        {\"${name}\", R\"part_file(${text})part_file\"},\n")
endforeach()

file(WRITE "${OUTPUT}" "#include \"core/part/builtin_files.h\"

std::vector<flashvp::BuiltinFile> flashvp::builtin_part_files() {
    return {
${entries}    };
}
")
