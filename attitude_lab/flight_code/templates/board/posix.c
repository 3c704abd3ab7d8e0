/* A "board" that is a process on this computer. It listens on loopback only.
 *
 *     attitude_board 5555
 *     attitude simulate SCENARIO --flight-computer tcp://:5555
 *
 * With the port 0, or none, it takes a free one. It prints its address in either case.
 */
#define _POSIX_C_SOURCE 200809L

#include "board.h"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static int listener, host = -1;

/* When a host goes, the next one is waited for. */
uint8_t board_read(void)
{
    static uint8_t received[1024];
    static ssize_t next, count;
    while (next >= count) {
        next = 0;
        count = host < 0 ? 0 : read(host, received, sizeof received);
        if (count <= 0) {
            const int yes = 1;
            if (host >= 0) {
                close(host);
            }
            host = accept(listener, NULL, NULL);
            setsockopt(host, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
        }
    }
    return received[next++];
}

void board_write(const uint8_t *bytes, size_t count)
{
    for (ssize_t sent; count > 0 && (sent = write(host, bytes, count)) > 0; count -= (size_t)sent) {
        bytes += sent;
    }
}

uint32_t board_ticks(void)
{
    return 0;
}

uint32_t board_stack_used(void)
{
    return 0;
}

int main(int count, char **arguments)
{
    static attitude_state state;
    static struct sockaddr_in address;
    socklen_t size = sizeof address;
    const int yes = 1;
    char *rest = "";
    const long port = count > 1 ? strtol(arguments[1], &rest, 10) : 0;
    if (count > 2 || *rest != '\0' || port < 0 || port > 65535) {
        fprintf(stderr, "usage: attitude_board [PORT]\n");
        return 2;
    }
    address.sin_family = AF_INET;
    address.sin_port = htons((uint16_t)port);
    address.sin_addr.s_addr = inet_addr("127.0.0.1");
    listener = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    if (bind(listener, (struct sockaddr *)&address, size) != 0 || listen(listener, 1) != 0
            || getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
        perror("attitude_board: cannot listen");
        return 1;
    }
    printf("tcp://127.0.0.1:%d\n", ntohs(address.sin_port));
    fflush(stdout);
    signal(SIGPIPE, SIG_IGN);
    attitude_serve(&state);
    return 0;
}
