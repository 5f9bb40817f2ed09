# A script: fills the man page's template with the program's own help, so that they cannot differ.
execute_process(COMMAND ${PROGRAM} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "-" "\\-" help "${help}")
string(STRIP "${help}" help)
configure_file(${TEMPLATE} ${PAGE} @ONLY)
