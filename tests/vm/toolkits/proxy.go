// Passes each connection to port 80 on to port 81.
package main

import (
	"fmt"
	"io"
	"net"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	listener := must(net.Listen("tcp", ":80"))
	fmt.Println(must(net.InterfaceAddrs()))
	for {
		client, server := must(listener.Accept()), must(net.Dial("tcp", "localhost:81"))
		go io.Copy(server, client)
		go io.Copy(client, server)
	}
}
