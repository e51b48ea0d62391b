/* An HTTP client for the home server, which runs on the same board. */
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "thermostat.h"

#define PORT 8080
#define MESSAGE_BYTES 1024

/* Returns the body of a successful response, which lasts until the next call, or else NULL. */
static const char *request(const char *method_and_path, const char *body)
{
	static char message[MESSAGE_BYTES];
	const struct sockaddr_in server = { .sin_family = AF_INET,
					    .sin_port = htons(PORT),
					    .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const struct timeval timeout = { .tv_sec = 2 };
	int fd = socket(AF_INET, SOCK_STREAM, 0), status;
	ssize_t length =
		snprintf(message, sizeof(message), "%s HTTP/1.0\r\nContent-Length: %zu\r\n\r\n%s",
			 method_and_path, strlen(body), body);

	if (fd < 0)
		return NULL;
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	if (!connect(fd, (const struct sockaddr *)&server, sizeof(server)) &&
	    send(fd, message, length, MSG_NOSIGNAL) == length)
		length = recv(fd, message, sizeof(message) - 1, MSG_WAITALL);
	else
		length = -1;
	close(fd);
	if (length < 0)
		return NULL;
	message[length] = '\0';

	const char *headers_end = strstr(message, "\r\n\r\n");

	if (!headers_end || sscanf(message, "HTTP/%*s %d", &status) != 1 || status != 200)
		return NULL;
	return headers_end + strlen("\r\n\r\n");
}

bool backend_get_outside(int *degrees)
{
	const char *body = request("GET /outside", "");

	return body && sscanf(body, "%d", degrees) == 1;
}

bool backend_put_target(int degrees)
{
	char body[16];

	snprintf(body, sizeof(body), "%d", degrees);
	return request("PUT /target", body);
}
