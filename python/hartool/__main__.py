from hartool.cli.main import main

main()
