"""Files in and out: instance files, tables of voters, and formats for other tools."""
