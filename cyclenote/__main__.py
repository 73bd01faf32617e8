from cyclenote.cli import main

main()
