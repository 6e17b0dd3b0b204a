from labuncert.cli import main

main()
