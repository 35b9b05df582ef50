# A tour of gander on its demo. Record it with: vhs demo.tape
# A test plays these keys against the binary, and checks every Wait.
Output demo.gif
Require gander
Set Width 1400
Set Height 800
Set FontSize 16
Set TypingSpeed 70ms

Type "gander --source demo explore acme.example"
Enter
Wait+Screen /28 rows/
Sleep 2s

# By source, day by day.
Type "dsource"
Sleep 1s
Enter
Wait+Screen /newsletter/
Sleep 2s

# For Canada.
Type "fcoun"
Sleep 1s
Enter
Wait+Screen /Canada +\d+ sessions/
Type "can"
Sleep 1s
Enter
Wait+Screen /where country = Canada/

# Against the previous period.
Type "c"
Sleep 1s
Enter
Wait+Screen /Change/
Sleep 2s

# As a table, and as a chart.
Type "v"
Wait+Screen /Previous/
Sleep 2s
Type "v"
Left
Left
Wait+Screen /previous \d/
Sleep 2s

# As a page to send.
Type "E"
Sleep 1s
Down
Sleep 1s
Enter
Wait+Screen /Wrote .*\.html/
Sleep 2s

# Every row, for a spreadsheet.
Type "e"
Sleep 1s
Enter
Wait+Screen /Wrote \d+ rows/
Sleep 2s

# When people come.
Type "obusy"
Sleep 1s
Enter
Wait+Screen /Wednesday/
Sleep 3s
Type "q"
