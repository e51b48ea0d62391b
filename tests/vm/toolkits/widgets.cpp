// A Qt window with a label. It is blue, red after a key, and green after a click, whose place
// it prints.
#include <QApplication>
#include <QLabel>
#include <QMouseEvent>
#include <cstdio>

class Panel : public QLabel {
public:
	Panel() : QLabel("Gauley")
	{
		QFont large;

		large.setPixelSize(20);
		setFont(large);
		setAlignment(Qt::AlignLeft | Qt::AlignTop);
		setAutoFillBackground(true);
		colour(Qt::blue);
	}

private:
	void colour(Qt::GlobalColor background)
	{
		QPalette colours;

		colours.setColor(QPalette::Window, background);
		colours.setColor(QPalette::WindowText, Qt::white);
		setPalette(colours);
	}

	void keyPressEvent(QKeyEvent *) override
	{
		colour(Qt::red);
	}

	void mousePressEvent(QMouseEvent *event) override
	{
		dprintf(1, "%d %d\n", event->x(), event->y());
		colour(Qt::green);
	}
};

int main(int argc, char **argv)
{
	QApplication application(argc, argv);
	Panel panel;

	panel.showFullScreen();
	return application.exec();
}
