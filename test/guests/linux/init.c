/* Runs every program in /programs, reports how each ended, and turns the power off. */
#include <dirent.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static void run(const char *name) {
  char path[300];
  snprintf(path, sizeof path, "/programs/%s", name);
  pid_t child = fork();
  if (child == 0) {
    execl(path, name, NULL);
    _exit(127);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFEXITED(status)) printf("%s: exit %d\n", name, WEXITSTATUS(status));
  else printf("%s: signal %d\n", name, WTERMSIG(status));
}

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  mount("proc", "/proc", "proc", 0, NULL);
  mount("sysfs", "/sys", "sysfs", 0, NULL);
  mount("devtmpfs", "/dev", "devtmpfs", 0, NULL);
  printf("init: %ld cores\n", sysconf(_SC_NPROCESSORS_ONLN));

  struct dirent **programs;
  int count = scandir("/programs", &programs, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    if (programs[i]->d_name[0] != '.') run(programs[i]->d_name);
  }
  tcdrain(STDOUT_FILENO);
  return reboot(RB_POWER_OFF);
}
