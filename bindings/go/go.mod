module fastexp

go 1.19
