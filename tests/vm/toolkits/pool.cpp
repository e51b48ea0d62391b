// Scales an image in a pool of threads, and shows one stripe for each task in order of completion.
#include <QApplication>
#include <QPainter>
#include <QThreadPool>
#include <QWidget>

static const int TASKS = 6;

struct Stripes : QWidget {
	QList<int> finished;

	void paintEvent(QPaintEvent *) override
	{
		QPainter painter(this);

		for (int row = 0; row < finished.size(); row++)
			painter.fillRect(0, 8 * row, width(), 8, QColor(40 * finished[row], 0, 255));
	}
};

static void scale_noise(int side)
{
	QImage image(side, side, QImage::Format_RGB32);

	for (qsizetype i = 0; i < image.sizeInBytes(); i++)
		image.bits()[i] = i * i >> 3;
	image.scaled(32, 32, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
}

int main(int argc, char **argv)
{
	QApplication application(argc, argv);
	Stripes stripes;
	QThreadPool pool;

	pool.setMaxThreadCount(3);
	for (int task = 0; task < TASKS; task++)
		pool.start([&stripes, task] {
			scale_noise(700);
			QMetaObject::invokeMethod(&stripes, [&stripes, task] {
				stripes.finished.append(task);
				stripes.update();
			});
		});
	stripes.showFullScreen();
	return application.exec();
}
