// A goroutine sends grey rows through a pipe, at a ticker's pace, to a 320x240 BGRA screen.
package main

import (
	"bytes"
	"io"
	"os"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	reader, writer, err := os.Pipe()
	must(0, err)
	go func() {
		ticks := time.Tick(100 * time.Microsecond)
		for y := 0; y < 240; y++ {
			<-ticks
			must(writer.Write(bytes.Repeat([]byte{byte(y)}, 320*4)))
		}
		writer.Close()
	}()
	must(io.Copy(must(os.OpenFile("/dev/fb0", os.O_WRONLY, 0)), reader))
}
