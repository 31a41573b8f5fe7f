from wetwell_tools.cli import main

main()
