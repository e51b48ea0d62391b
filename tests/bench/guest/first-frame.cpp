// A Qt window with a label. It says "ready" once its first frame is in the framebuffer.
#include <QApplication>
#include <QLabel>
#include <QTimer>
#include <fcntl.h>
#include <unistd.h>

static const uint32_t BACKGROUND = 0xFF8040;

int main(int argc, char **argv)
{
	qputenv("QT_QPA_PLATFORM", "linuxfb");
	qputenv("QT_QPA_FB_HIDECURSOR", "1"); // it would cover the first pixel

	QApplication application(argc, argv);
	QLabel label("Gauley");
	QTimer timer;
	int fb = open("/dev/fb0", O_RDWR);

	label.setPalette(QPalette(QColor(BACKGROUND), QColor(BACKGROUND)));
	label.setAutoFillBackground(true);
	label.showFullScreen();
	QObject::connect(&timer, &QTimer::timeout, [&] {
		uint32_t pixel = 0;

		if (pread(fb, &pixel, sizeof(pixel), 0) > 0 && (pixel & 0xFFFFFF) == BACKGROUND) {
			fsync(fb);
			dprintf(STDOUT_FILENO, "ready\n");
			timer.stop();
		}
	});
	timer.start(1);
	return application.exec();
}
